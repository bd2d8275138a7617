//! Errors name the file, the line and the remedy; warnings are given once.

use crate::folder::*;

#[test]
fn each_fault_is_refused_at_its_line() {
    let sound = [HEAD, MACHINE, BLASTING, HOUSE].concat();
    let faults = [
        ("height = 1.2", "heigth = 1.2", "did you mean `height`"),
        ("[[unit]]", "[[units]]", "did you mean `unit`"),
        ("[[unit]]", "[unit]", "double brackets"),
        ("tunnel = 'portal'", "tunnel = 'protal'", "did you mean `portal`"),
        ("id = 'house'", "id = 'machine'", "is taken"),
        ("lwa_db = 108", "lwa_db = nan", "finite"),
        ("lwa_db = 108", "lwa_db = inf", "finite"),
        ("lwa_db = 108", "lwa_db = 1080", "from 0 to 200"),
        ("lwa_db = 108", "lwa_db = '108 kg'", "without a unit"),
        ("lwa_db = 108", "equipment = 'drill-jumob'", "drill-jumbo"),
        ("lwa_db = 108", "lwa_db = 108,5", "decimal point"),
        ("lwa_db = 108", "lwa_db = 108\nequipment = 'tamper'", "exclude each other"),
        ("charge_kg = 60", "charge_kg = 0", "charge_kg"),
        ("height = 1.2", "height = -1", "from 0"),
        ("spacing = 5", "spacing = 0.001", "limit of 250,000,000"),
        ("extent = [-100, -100, 100, 100]", "extent = [100, -100, -100, 100]", "west below east"),
        ("crs = 'EPSG:6674'", "crs = 'EPSG:6668'", "degrees"),
        ("crs = 'EPSG:6674'", "crs = 'EPSG:3857'", "distorts"),
        ("crs = 'EPSG:6674'", "crs = 'EPSG:2263'", "foot"),
        ("crs = 'EPSG:6674'", "crs = 'EPSG:99999'", "not a known CRS"),
        ("crs = 'EPSG:6674'", "format = 2\ncrs = 'EPSG:6674'", "newer"),
        ("point = [0, 0]", "point = [0, 0, 0]", "[easting, northing]"),
        ("point = [0, 0]", "line = [[0, 0], [0, 0]]", "different points"),
        ("point = [0, 0]", "polygon = [[0, 0], [1, 1], [2, 2]]", "enclose an area"),
        ("point = [0, 0]", "polygon = [[0, 0], [9, 9], [9, 0], [0, 9]]", "crosses"),
        ("point = [0, 0]", "depth = 301\ntunnel = 'portal'", "beyond the face"),
        ("absorption = 0.1", "absorption = 0.62", "0.61"),
        ("absorption = 0.1", "door_loss_db = 20", "both or neither"),
        ("absorption = 0.1", "lined_length = 301", "longer than the tunnel"),
        ("absorption = 0.1", "perimeter = 20", "no shape"),
        ("absorption = 0.1", "directivity = [[90, -3], [45, -1]]", "rising"),
        ("absorption = 0.1", "model = 'image'", "did you mean `images`"),
    ];
    for (old, new, message) in faults {
        let line = sound[..sound.find(old).unwrap()].matches('\n').count() + 1;
        Folder::with(&[&sound.replacen(old, new, 1)])
            .refuses("check s.toml", &[&format!("s.toml, line {line}:"), message]);
    }
}

#[test]
fn what_is_missing_is_named() {
    Folder::new().refuses("run absent.toml --out out", &["absent.toml"]);
    Folder::with(&[HEAD, HOUSE]).refuses("check s.toml", &["no source"]);
    Folder::with(&[HEAD, &MACHINE.replace("lwa_db = 108", "")])
        .refuses("check s.toml", &["line 6", "`machine` has no `lwa_db` or `equipment`"]);
    Folder::with(&[HEAD, BLASTING, "lf_model = 'koide'"]).refuses("check s.toml", &["cut_charge_kg"]);
    Folder::with(&[HEAD, "[terrain]\nfile = 'absent.tif'", MACHINE]).refuses("check s.toml", &["line 7", "absent.tif"]);
    Folder::with(&[HEAD, MACHINE]).refuses("run s.toml --out out --stage one", &["no stage `one`", "base"]);
}

#[test]
fn what_lies_off_the_terrain_is_refused_with_the_likely_cause() {
    let folder = Folder::new();
    folder.dem_in("dem.tif", 6674, (-8260.0, -161960.0), (5.0, 100), |x, _| if x < -8300.0 { f64::NAN } else { 100.0 });
    let refuses = |grid: &str, point: &str, parts: &[&str]| {
        folder.scenario(&["crs = 'EPSG:6674'\n[terrain]\nfile = 'dem.tif'", grid, &MACHINE.replace("[0, 0]", point)]);
        folder.refuses("check s.toml", parts);
    };
    refuses("", "[-9000, -161960]", &["`machine`", "off the terrain"]);
    refuses("", "[-161960, -8260]", &["axes swapped"]);
    refuses("", "[34.54, 135.91]", &["degrees"]);
    refuses("", "[-8260000, -161960000]", &["from -100000000"]);
    refuses("", "[-8480, -161960]", &["no elevation within 100 m"]);
    refuses(
        "[grid]\nextent = [-8400, -162000, -7000, -161900]",
        "[-8260, -161960]",
        &["line 5", "the grid lies off the terrain"],
    );
}

#[test]
fn a_portal_that_faces_the_hill_is_warned_of() {
    let folder = Folder::new();
    for (slope, is_warned) in [(0.5, true), (-0.5, false)] {
        folder.scenario(&[HEAD, folder.terrain(|x, _| 300.0 + slope * x), BLASTING]);
        assert_eq!(folder.run("check s.toml").err.contains("faces into the hill"), is_warned);
    }
}

#[test]
fn each_doubt_gets_one_warning_however_many_stages_share_it() {
    let tunnel = BLASTING
        .replace("absorption = 0.1", "absorption = 0.55\ndoor_loss_db = 20\ndoor_loss_lf_db = 3")
        .replace("60", "200");
    let items = "noise_model = 'funatsu'\n[[traffic]]\nid = 'trucks'\ntunnel = 'portal'\nheavy_per_hour = 9\nspeed_kmh = 5\n\
                 [[barrier]]\nid = 'wall'\nline = [[100, -9], [100, 9]]\nheight = 3\n[[stage]]\nid = 'a'\n[[stage]]\nid = 'b'\nset.round.charge_kg = 300";
    let warnings =
        Folder::with(&[&HEAD.replace("100", "900"), &MACHINE.replace("delta_l_db = 5", ""), HOUSE, &tunnel, items])
            .run("check s.toml")
            .err;
    for doubt in [
        "11-127 kg",
        "10-60 km/h",
        "20 dB lower",
        "louder than an open mouth",
        "0-0.5",
        "beyond 398 m",
        "assumed to be 5 dB",
        "lies on the line of wall",
    ] {
        assert_eq!(warnings.matches(doubt).count(), 1, "{doubt} in {warnings}");
    }
    assert_eq!(Folder::with(&[HEAD, MACHINE, BLASTING, HOUSE]).run("check s.toml").err, "");
}

#[test]
fn what_goes_unjudged_is_warned_of() {
    let house = "[[building]]\nid = 'far'\npolygon = [[120, -5], [130, -5], [130, 5], [120, 5]]\nheight = 6\n";
    let doubts = [
        ("[[facade]]\nid = 'walls'\nbuildings = ['far']", "no façade levels for far"),
        ("[[facade]]\nid = 'walls'", "no façade levels for walls"),
        ("[[limit]]\nid = 'vain'\nmetric = 'blast_lae'\nlevel_db = 50", "metric of the limits vain"),
        ("[[receiver]]\nid = 'address'\npoint = [125, 0]", "outdoor levels: address"),
        ("[[stage]]\nid = 'busy'\n[[stage]]\nid = 'idle'\nset.machine.on_time = 0", "noise in the stages idle"),
    ];
    for (tables, warning) in doubts {
        assert_says(&Folder::with(&[HEAD, MACHINE, house, tables]).run("check s.toml").err, &[warning]);
    }
}
