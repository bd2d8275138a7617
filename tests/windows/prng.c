// Wine 8 lacks bcryptprimitives.dll, which Rust's library calls and every Windows 10 has. This stands in for the tests.
unsigned char __stdcall SystemFunction036(void *buffer, unsigned long size);

__declspec(dllexport) int __stdcall ProcessPrng(void *buffer, unsigned long long size) {
    return SystemFunction036(buffer, (unsigned long)size);
}
