//! Feeds the parser that the variable `PARSER` names.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match std::env::var("PARSER").as_deref() {
    Ok("scenario") => yamabiko::fuzz::scenario(bytes),
    Ok("table") => yamabiko::fuzz::table(bytes),
    Ok("rows") => yamabiko::fuzz::rows(bytes),
    Ok("gsi") => yamabiko::fuzz::gsi(bytes),
    _ => panic!("set PARSER to scenario, table, rows or gsi"),
});
