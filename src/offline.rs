//! GDAL, kept to local files.
//!
//! Many formats can name further files, so checking the scenario's own paths is not enough. [`start`] removes GDAL's
//! access to the network for the whole process.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::{Mutex, Once};

use gdal::errors::CplErrType;
use gdal::{Driver, DriverManager, Metadata};

use crate::bundled_data;

/// The vector formats that GDAL reads for us, and those that it only writes or holds in memory.
pub const VECTOR_READERS: [&str; 5] = ["GPKG", "ESRI Shapefile", "GeoJSON", "DXF", "FlatGeobuf"];
const VECTOR_HELPERS: [&str; 2] = ["Memory", "MEM"];

/// Raster drivers that reach servers or databases, run commands, or index other data sets.
const REMOTE_DRIVERS: &str = "WMS WMTS WCS HTTP OGCAPI DAAS EEDAI PLMOSAIC PLSCENES NGW STACIT STACTA PostGISRaster GeoRaster \
                              TileDB DODS JPIPKAK ECW JP2ECW KMLSUPEROVERLAY GTI GDALG MRF DERIVED Rasterlite SQLite netCDF";

const LOCAL_FILE_SYSTEMS: [&CStr; 4] = [c"/vsimem/", c"/vsisubfile/", c"/vsigzip/", c"/vsizip/"];

/// The most warnings of GDAL's that are kept. One file may give a warning for each of its features.
const MOST_WARNINGS: usize = 3;

thread_local! {
    static FAILURE: RefCell<Option<String>> = const { RefCell::new(None) };
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// The netCDF driver. Its library follows URLs by itself, so it is registered only to open a file that we have checked.
static NETCDF: Mutex<Option<Shelved>> = Mutex::new(None);

/// A driver that has been deregistered, and is kept to be registered again.
struct Shelved(Driver);

// SAFETY: a driver is a process-wide object of GDAL's that belongs to no thread, and this one is never destroyed.
unsafe impl Send for Shelved {}

/// Readies GDAL. Call it before anything else of GDAL's.
pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        gdal::config::set_error_handler(|class, _, message| {
            if matches!(class, CplErrType::Failure | CplErrType::Fatal) {
                FAILURE.set(Some(message.into()));
            } else if class == CplErrType::Warning {
                WARNINGS.with_borrow_mut(|warnings| {
                    if warnings.len() < MOST_WARNINGS && !warnings.iter().any(|known| known == message) {
                        warnings.push(message.into());
                    }
                });
            }
        });
        let settings = [("GDAL_VRT_ENABLE_PYTHON", "NO"), ("GDAL_CACHEMAX", "128"), ("OGR_SQLITE_LOAD_EXTENSIONS", "")];
        for (key, value) in settings {
            gdal::config::set_config_option(key, value).expect("the settings hold no zero byte");
        }
        use_bundled_data();
        for driver in DriverManager::all().collect::<Vec<_>>() {
            let name = driver.short_name();
            let is_kept = match driver.metadata_item("DCAP_RASTER", "") {
                Some(_) => !REMOTE_DRIVERS.split_whitespace().any(|remote| remote == name),
                None => VECTOR_READERS.contains(&name.as_str()) || VECTOR_HELPERS.contains(&name.as_str()),
            };
            if !is_kept {
                DriverManager::deregister_driver(&driver);
            }
            if name == "netCDF" {
                *NETCDF.lock().expect("nothing panics under this lock") = Some(Shelved(driver));
            }
        }
        cut_the_network();
    });
}

/// Points GDAL and PROJ at the bundled data, if there is any. QGIS sets `GDAL_DATA`, `GDAL_DRIVER_PATH` and `PROJ_LIB`
/// for its own GDAL, whose files do not suit another version.
fn use_bundled_data() {
    let [gdal, proj] = ["gdal", "proj"].map(|name| CString::new(bundled_data::folder(name)?.to_str()?).ok());
    let (Some(gdal), Some(proj)) = (gdal, proj) else { return };
    // SAFETY: each call copies its texts, and the list ends with a null pointer. The gdal crate cannot set PROJ's paths.
    unsafe {
        gdal_sys::CPLSetConfigOption(c"GDAL_DATA".as_ptr(), gdal.as_ptr());
        gdal_sys::CPLSetConfigOption(c"GDAL_DRIVER_PATH".as_ptr(), c"disable".as_ptr());
        gdal_sys::OSRSetPROJSearchPaths([proj.as_ptr(), std::ptr::null()].as_ptr());
    }
}

fn cut_the_network() {
    /// The first field of GDAL's `CPLHTTPResult`, with room for the rest, which stay zero.
    #[repr(C)]
    struct HttpResult(c_int, [usize; 15]);
    type Any = *const c_void;
    unsafe extern "C" {
        fn CPLHTTPSetFetchCallback(
            fetch: extern "C" fn(Any, Any, Any, Any, Any, Any, Any) -> *mut HttpResult,
            data: Any,
        );
    }
    extern "C" fn refuse(_: Any, _: Any, _: Any, _: Any, _: Any, _: Any, _: Any) -> *mut HttpResult {
        // SAFETY: GDAL frees the result, so its allocator makes it; `CPLCalloc` never returns null.
        unsafe {
            let result = gdal_sys::CPLCalloc(1, size_of::<HttpResult>()).cast::<HttpResult>();
            (*result).0 = 1;
            result
        }
    }
    extern "C" fn open_nothing(_: *mut c_void, _: *const c_char, _: *const c_char) -> *mut c_void {
        std::ptr::null_mut()
    }
    // SAFETY: the gdal crate wraps none of these calls. The list of prefixes ends with a null pointer. It and the
    // callbacks are never freed, because GDAL keeps pointers into them.
    unsafe {
        gdal_sys::OSRSetPROJEnableNetwork(0);
        gdal_sys::OGRSetNonLinearGeometriesEnabledFlag(0);
        CPLHTTPSetFetchCallback(refuse, std::ptr::null());
        let callbacks = gdal_sys::VSIAllocFilesystemPluginCallbacksStruct();
        (*callbacks).open = Some(open_nothing);
        let mut prefix = gdal_sys::VSIGetFileSystemsPrefixes();
        while !(*prefix).is_null() {
            if !LOCAL_FILE_SYSTEMS.contains(&CStr::from_ptr(*prefix)) {
                gdal_sys::VSIInstallPluginHandler(*prefix, callbacks);
            }
            prefix = prefix.add(1);
        }
        gdal_sys::VSIInstallPluginHandler(c"/vsicurl?".as_ptr(), callbacks);
    }
}

/// The last failure that GDAL reported on this thread, which is then forgotten. Some calls report one and go on.
pub fn take_failure() -> Option<String> {
    FAILURE.take()
}

/// The first few warnings that GDAL has given on this thread, which are then forgotten.
pub fn take_warnings() -> Vec<String> {
    WARNINGS.take()
}

/// Calls `open`, with the netCDF driver registered meanwhile if it `is_needed`. The file must have been checked.
pub fn with_netcdf<T>(is_needed: bool, open: impl FnOnce() -> T) -> T {
    let netcdf = NETCDF.lock().expect("nothing panics under this lock");
    let netcdf = netcdf.as_ref().filter(|_| is_needed);
    if let Some(Shelved(driver)) = netcdf {
        DriverManager::register_driver(driver);
    }
    let opened = open();
    if let Some(Shelved(driver)) = netcdf {
        DriverManager::deregister_driver(driver);
    }
    opened
}
