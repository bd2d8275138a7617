//! The plugin in a real QGIS under Xvfb, and the commands that it rests on.

use std::io::Write;
use std::process::Stdio;

use serde_json::{Value as Json, json};

use crate::folder::*;

const OLD: &str = "# 山彦トンネルの条件\ncrs = 'EPSG:6674'\n[grid]\nextent = [-100, -100, 100, 100]\n
[[unit]]\nid = 'machine'   # from the maker's sheet\npoint = [0, 0]\nlwa_db = 108\ndelta_l_db = 5\n
# Not yet agreed.\n[[barrier]]\nid = 'wall'\nline = [[10, -30], [10, 30]]  # 仮の位置\nheight = 3\n
[[receiver]]\nid = 'house'\npoint = [100, 0]\n\n[[limit]]\nmetric = 'laeq'\nlevel_db = 52\nreceivers = 'house'\n
[[stage]]\nid = 'loud'\n\n[[stage]]\nid = 'quiet'\nset.machine.lwa_db = 98\n";

fn edit(folder: &Folder, edits: Json) -> bool {
    let mut program =
        folder.command(PROGRAM).args(["edit", "s.toml"]).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    program.stdin.take().unwrap().write_all(edits.to_string().as_bytes()).unwrap();
    program.wait().unwrap().success()
}

#[test]
fn an_edit_changes_only_what_it_names() {
    let folder = Folder::new();
    folder.write("s.toml", OLD.replace('\n', "\r\n"));
    assert!(edit(
        &folder,
        json!([{ "table": "unit", "id": "machine", "set": { "id": "機械", "lwa_db": 99.5, "delta_l_db": null } }])
    ));
    let expected =
        OLD.replace("'machine'   #", "\"機械\"   #").replace("108\ndelta_l_db = 5", "99.5").replace('\n', "\r\n");
    assert_eq!(folder.read("s.toml"), expected);
    for unsound in
        [json!({ "table": "unit", "id": "absent" }), json!({ "table": "unit", "id": "機械", "set": { "colour": 1 } })]
    {
        assert!(!edit(&folder, json!([{ "table": "barrier", "id": "wall", "remove": true }, unsound])));
        assert_eq!(folder.read("s.toml"), expected);
    }
    assert!(edit(&folder, json!([{ "table": "barrier", "id": "wall", "remove": true }])));
    assert!(!folder.read("s.toml").contains("[[barrier]]") && folder.read("s.toml").contains("# Not yet agreed."));
}

#[test]
fn events_are_json_lines_that_name_the_cell() {
    let folder = Folder::with(&["schedule = 's.csv'", HEAD, &MACHINE.replace("delta_l_db = 5", ""), HOUSE]);
    let events = |schedule: &str| {
        folder.write("s.csv", schedule);
        let ran = folder.try_run("run s.toml --out out --outputs rasters --events");
        Vec::from_iter(ran.err.lines().map(|line| serde_json::from_str::<Json>(line).unwrap()))
    };
    let all = events("stage,count\na,2\n");
    assert!(
        all[0]["event"] == "warning"
            && all.iter().any(|event| event["phase"] == "levels" && event["done"] == event["total"])
    );
    assert_eq!(events("stage,count\na,2\nb,many\n")[0]["place"], json!({ "file": "s.csv", "row": "3", "column": "B" }));
}

#[test]
fn a_preview_is_the_map_of_a_run() {
    let folder = Folder::with(&[OLD]);
    assert_eq!(folder.run("preview s.toml --stage quiet --metric la5 --out p").out, "p/quiet/la5.tif\n");
    folder.run("run s.toml --out out --outputs rasters");
    assert_eq!(folder.raster("p/quiet/la5.tif"), folder.raster("out/quiet/la5.tif"));
    assert!(!folder.path("p/quiet/laeq.tif").exists());
}

#[test]
fn only_a_table_that_says_so_may_be_empty() {
    let folder = Folder::new();
    folder.run("init . --layers");
    folder.run("check scenario.toml");
    folder.write("scenario.toml", folder.read("scenario.toml").replace("may_be_empty = true", ""));
    folder.refuses("check scenario.toml", &["holds no point"]);
}

mod desktop {
    use std::path::Path;

    use super::*;

    /// QGIS would otherwise ask its own servers for news and for plugins.
    const SETTINGS: &str =
        "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n[app]\nplugin_installer\\checkOnStart=false\n";

    /// The pictures of the dialogs are left in `target/tmp/plugin-LANGUAGE`.
    fn as_a_user(language: &str) {
        let folder = Folder::new();
        folder.write("old/site.toml", OLD);
        let release = project("tests/released/6a015c9");
        Ran::of(folder.command("cp").args(["-R", &release, "released"])).succeeded();
        folder.write("valley.tif", std::fs::read(project("scenarios/demo/valley.tif")).unwrap());
        folder.write(
            "profiles/default/QGIS/QGIS3.ini",
            format!("{SETTINGS}[locale]\noverrideFlag=true\nuserLocale={language}\n"),
        );
        Ran::of(folder.command("/usr/bin/python3").args([&project("packaging/plugin.py"), "plugin.zip"])).succeeded();
        let path = format!("{}:/usr/bin:/bin", Path::new(PROGRAM).parent().unwrap().display());
        let mut qgis = folder.command("xvfb-run");
        qgis.args([
            "--auto-servernum",
            "--server-args=-screen 0 1400x900x24",
            "timeout",
            "900",
            "qgis",
            "--nologo",
            "--noversioncheck",
        ]);
        qgis.args([
            "--profiles-path",
            &folder.path("").to_string_lossy(),
            "--lang",
            language,
            "--code",
            &project("tests/qgis/as_a_user.py"),
        ]);
        let ran = Ran::of(qgis.env("PATH", path).env("HOME", folder.path("")));
        let pictures = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("plugin-{language}"));
        std::fs::create_dir_all(&pictures).unwrap();
        for (name, content) in folder.files("").iter().filter(|(name, _)| name.ends_with(".png") && !name.contains('/'))
        {
            std::fs::write(pictures.join(name), content).unwrap();
        }
        let outcome = std::fs::read_to_string(folder.path("outcome.txt")).unwrap_or_default();
        assert!(outcome == "ok" && !ran.err.contains("unable to open database"), "{outcome}\n{}", ran.err);
        folder.run("check old/site.toml");
    }

    #[test]
    fn a_user_works_it_in_both_languages() {
        ["en", "ja"].into_iter().for_each(as_a_user);
    }
}
