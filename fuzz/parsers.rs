//! Feeds the parser that the variable `PARSER` names.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match std::env::var("PARSER").as_deref() {
    Ok("scenario") => yamabiko::fuzz::scenario(bytes),
    Ok("table") => yamabiko::fuzz::table(bytes),
    Ok("rows") => yamabiko::fuzz::rows(bytes),
    Ok("gsi") => yamabiko::fuzz::gsi(bytes),
    Ok("dxf") => yamabiko::fuzz::layer("plan.dxf", bytes),
    Ok("kml") => yamabiko::fuzz::layer("places.kml", bytes),
    Ok("lem") => yamabiko::fuzz::terrain("ground.lem", bytes),
    Ok("xyz") => yamabiko::fuzz::terrain("ground.xyz", bytes),
    Ok("landxml") => yamabiko::fuzz::terrain("ground.xml", bytes),
    _ => panic!("set PARSER to scenario, table, rows, gsi, dxf, kml, lem, xyz or landxml"),
});
