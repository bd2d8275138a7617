//! A stranger's scenario reads local files only, within limits; and users' text stays text.

use std::net::TcpListener;

use crate::folder::*;
use crate::terrain::{gsi_tile, zipped};

/// A server of our own on this computer, which nothing may reach.
struct Mock(TcpListener);

impl Mock {
    fn new() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self(listener)
    }

    fn url(&self) -> String {
        format!("http://{}/dem.tif", self.0.local_addr().unwrap())
    }

    /// Checks `s.toml`, hanging up at once on any caller. Gives the exit status and the messages.
    fn check(&self, folder: &Folder) -> (Option<i32>, String) {
        let mut child = folder
            .command(PROGRAM)
            .args(["check", "s.toml"])
            .stderr(std::process::Stdio::piped())
            .stdout(std::process::Stdio::null())
            .spawn()
            .unwrap();
        let mut calls = 0;
        while child.try_wait().unwrap().is_none() {
            calls += usize::from(self.0.accept().is_ok());
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            calls + usize::from(self.0.accept().is_ok()),
            0,
            "the server was reached by {}",
            folder.read("s.toml")
        );
        (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
    }
}

fn vrt(source: &str) -> String {
    format!(
        "<VRTDataset rasterXSize=\"120\" rasterYSize=\"120\"><GeoTransform>-300,5,0,300,0,-5</GeoTransform><VRTRasterBand dataType=\"Float32\" band=\"1\">\
         <SimpleSource><SourceFilename relativeToVRT=\"1\">{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
}

#[test]
fn urls_and_connection_strings_are_refused_directly_and_through_a_vrt() {
    let folder = Folder::new();
    let mock = Mock::new();
    let url = mock.url();
    let port = mock.0.local_addr().unwrap().port();
    let names = [
        url.clone(),
        format!("/vsicurl/{url}"),
        format!("/vsizip//vsicurl/{url}"),
        format!("PG:host=127.0.0.1 port={port}"),
        format!("NETCDF:\"{url}\""),
        "\\\\127.0.0.1\\share\\dem.tif".into(),
    ];
    for name in names {
        folder.write("inner.vrt", vrt(&name));
        folder.write("outer.vrt", vrt("inner.vrt"));
        let tables = [
            format!("[terrain]\nfile = '{name}'"),
            "[terrain]\nfile = 'outer.vrt'".into(),
            format!("[[building]]\nid = 'b'\nfile = '{name}'"),
            format!("[maps]\nbase_map = '{name}'"),
        ];
        for table in tables {
            folder.scenario(&[HEAD, &table, MACHINE]);
            let (status, message) = mock.check(&folder);
            assert!(status == Some(2) && message.contains("is not a local file"), "{table}: {message}");
        }
    }
}

#[test]
fn files_that_point_elsewhere_reach_nothing() {
    let folder = Folder::new();
    let mock = Mock::new();
    let url = mock.url();
    folder.terrain(hills);
    let window = "<DataWindow><UpperLeftX>-300</UpperLeftX><UpperLeftY>300</UpperLeftY><LowerRightX>300</LowerRightX><LowerRightY>-300</LowerRightY><TileLevel>0</TileLevel></DataWindow>";
    folder.write("wms.dat", format!("<GDAL_WMS><Service name=\"TMS\"><ServerUrl>{url}</ServerUrl></Service>{window}<BandsCount>1</BandsCount></GDAL_WMS>"));
    folder.write("to_wms.vrt", vrt("wms.dat"));
    folder.write("ogr.vrt", format!("<OGRVRTDataSource><OGRVRTLayer name=\"a\"><SrcDataSource>{url}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"));
    folder.write(
        "link.geojson",
        format!(
            r#"{{"type":"FeatureCollection","crs":{{"type":"link","properties":{{"href":"{url}"}}}},"features":[]}}"#
        ),
    );
    folder.write(
        "dem.tif.msk",
        vrt(&format!("/vsicurl/{url}"))
            .replace("<GeoTransform>", "<Metadata><MDI key=\"INTERNAL_MASK_FLAGS_1\">2</MDI></Metadata><GeoTransform>")
            .replace("Float32", "Byte"),
    );
    folder.write(
        "entity.xml",
        gsi_tile("jgd2011", 1.0, |_, _| 1.0)
            .replace("<Dataset", &format!("<!DOCTYPE d [<!ENTITY e SYSTEM \"{url}\">]><Dataset")),
    );
    for file in ["wms.dat", "to_wms.vrt", "entity.xml"] {
        folder.scenario(&[HEAD, &format!("[terrain]\nfile = '{file}'"), MACHINE]);
        assert_eq!(mock.check(&folder).0, Some(2), "{file}");
    }
    for file in ["ogr.vrt", "link.geojson", "entity.xml"] {
        folder.scenario(&[HEAD, MACHINE, &format!("[[building]]\nid = 'b'\nfile = '{file}'")]);
        assert_eq!(mock.check(&folder).0, Some(2), "{file}");
    }
    folder.scenario(&[&HEAD.replace("EPSG:6674", &url), MACHINE]);
    assert_eq!(mock.check(&folder).0, Some(2));
    // GDAL opens a mask by itself. Whether the terrain then reads is its affair; the server must stay untouched.
    folder.scenario(&[HEAD, "[terrain]\nfile = 'dem.tif'", MACHINE]);
    assert!(matches!(mock.check(&folder).0, Some(0 | 2)));
}

#[cfg(target_os = "linux")]
#[test]
fn what_passes_a_limit_is_refused_by_name_within_a_gigabyte() {
    let folder = Folder::new();
    let refused = |parts: &[&str], limit: &str| {
        folder.scenario(parts);
        let ran =
            Ran::of(folder.command("sh").args(["-c", "ulimit -v 1000000; exec \"$0\" run s.toml --out out", PROGRAM]));
        assert_eq!(ran.status, 2, "{}", ran.err);
        assert_says(&ran.err, &[limit, "exceed the limit of"]);
    };
    refused(&[&HEAD.replace("spacing = 5", "spacing = 0.001"), MACHINE], "grid cells");
    refused(&[&HEAD.replace("100]", "200000]").replace("spacing = 5", "spacing = 500"), MACHINE], "metres across");
    refused(&[HEAD, MACHINE, &(0..2001).map(|n| format!("[[stage]]\nid = 's{n}'\n")).collect::<String>()], "stages");

    folder.write("deep.zip", (0..6).fold(b"x".to_vec(), |inner, _| zipped(&[("a.zip", &inner)])));
    folder.write("loop.vrt", vrt("loop.vrt"));
    folder.write("huge.xml", gsi_tile("jgd2011", 1.0, |_, _| 1.0).replace(">44 29<", ">99999 99999<"));
    // The central directory states the unpacked size 24 bytes into its entry.
    let mut bomb = zipped(&[("a.xml", b"<a/>")]);
    let entry = bomb.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&3_000_000_000u32.to_le_bytes());
    folder.write("bomb.zip", bomb);
    for (file, limit) in
        [("deep.zip", "nested"), ("loop.vrt", "nested"), ("huge.xml", "one GSI tile"), ("bomb.zip", "unpacked member")]
    {
        refused(&[HEAD, &format!("[terrain]\nfile = '{file}'"), MACHINE], limit);
    }
}

#[test]
fn names_stay_text_in_tables_and_in_the_geopackage() {
    let stage = "x'); DROP TABLE lines; --";
    let folder = Folder::with(&[
        HEAD,
        &MACHINE.replace("'machine'", "'@SUM(A1)'"),
        &HOUSE.replace("'house'", "'=1+1'"),
        &format!("[[stage]]\nid = \"{stage}\""),
    ]);
    folder.run("run s.toml --out out --outputs contours,receivers");
    let row = &folder.rows("out/contributions.csv")[0];
    assert_eq!([&row["stage"], &row["receiver"], &row["source"]], [stage, "'=1+1", "'@SUM(A1)"]);
    let package = gdal::Dataset::open(folder.path("out/contours.gpkg")).unwrap();
    let mut lines = package.layer_by_name("lines").unwrap();
    assert_eq!(
        gdal::vector::LayerAccess::features(&mut lines).next().unwrap().field_as_string(0).unwrap().as_deref(),
        Some(stage)
    );
}

#[test]
fn a_drawing_never_replaces_an_input() {
    let folder = Folder::with(&[HEAD, MACHINE]);
    folder.refuses("explain s.toml --at 30,30 --svg s.toml", &["would replace the input", "--svg another file"]);
    assert_says(&folder.read("s.toml"), &["[[unit]]"]);
}
