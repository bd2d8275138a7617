//! The QGIS project in real QGIS, the sheets through a PDF reader, the report in Chromium, and the workbook.

use calamine::{Data, Reader, Xlsx};

use crate::folder::*;

/// A name that would do harm if it were taken for markup or a formula.
const HOSTILE: &str = "=</script><img src=x onerror=document.title=1>&'{{7*7}}";

/// A job of `count` stages in which the face advances, with a hostile name for the scenario, a label and a receiver.
fn job(settings: &str, count: usize) -> Folder {
    let folder = Folder::new();
    let stage = |n: usize| {
        format!(
            "[[stage]]\nid = \"第{n}'s\"\nlabel = \"{HOSTILE}\"\nperiod = 'night'\nset.portal.face_distance = {}\n",
            50 + 25 * n
        )
    };
    let items = format!(
        "[[receiver]]\nid = \"{HOSTILE}\"\npoint = [62.5, -42.5]\n[[limit]]\nmetric = 'laeq'\nlevel_db = 55\n[[limit]]\nmetric = 'blast_lamax'\nlevel_db = 100\n\
         [[building]]\nid = 'barn'\npolygon = [[20, 20], [40, 20], [40, 35]]\nheight = 5\n[[barrier]]\nid = 'wall'\nline = [[-20, -20], [-20, 20]]\nheight = 3"
    );
    let terrain = folder.terrain(|x, y| hills(x, y) / 4.0);
    folder.scenario(&[
        &format!("name = \"{HOSTILE}\"\n{settings}"),
        HEAD,
        terrain,
        MACHINE,
        BLASTING,
        &items,
        &(0..count).map(stage).collect::<String>(),
    ]);
    folder
}

#[test]
fn sheets_are_vector_pages_of_the_right_size_with_real_text() {
    for (settings, size, words) in [
        ("", "841.89 x 595.27", ["Works noise, LAeq", "1:1,100 (A4)", "Limit 55 dB", "EPSG:6674"]),
        (
            "language = 'ja'\n[maps]\npaper = 'a3'\nextent = [0, -100, 100, 0]\ncredit = '出典の例'",
            "1190.55 x 841.89",
            ["等価騒音レベル", "1:370 (A3)", "坑口", "出典の例"],
        ),
    ] {
        let (top, maps) = settings
            .split_once("[maps]")
            .map_or((settings, String::new()), |(top, maps)| (top, format!("[maps]{maps}")));
        let folder = job(top, 1);
        folder.scenario(&[&folder.read("s.toml"), &maps]);
        assert!(!folder.run("run s.toml --out out --outputs maps").err.contains("font"));
        let tool = |name: &str, last: &[&str]| {
            Ran::of(folder.command(name).arg("out/maps/第0's_laeq.pdf").args(last)).succeeded().out
        };
        assert_says(&tool("pdfinfo", &[]), &[size]);
        assert_says(&tool("pdftotext", &["-raw", "-"]), &[&words[..], &["</script>"]].concat());
        assert!(folder.path("out/maps/第0's_laeq.png").exists());
    }
}

#[test]
fn of_many_stages_the_envelope_and_the_governing_ones_are_drawn() {
    let folder = Folder::with(&[
        HEAD,
        MACHINE,
        HOUSE,
        &(0..5).map(|n| format!("[[stage]]\nid = 's{n}'\nset.machine.count = {}\n", 1 + n % 4)).collect::<String>(),
    ]);
    folder.run("run s.toml --out out --outputs maps");
    let drawn: Vec<String> = folder.files("out/maps").into_keys().filter(|name| name.ends_with("laeq.pdf")).collect();
    assert_eq!(drawn, ["envelope_laeq.pdf", "s3_laeq.pdf"]);
}

#[test]
fn a_base_map_shows_through_and_a_missing_font_is_a_warning() {
    let folder = Folder::with(&[
        "language = 'ja'",
        HEAD,
        "[contours]\nlevels_db = [90]\n[maps]\nbase_map = 'base.png'",
        MACHINE,
    ]);
    let mut encoder = png::Encoder::new(std::fs::File::create(folder.path("base.png")).unwrap(), 2, 1);
    encoder.set_color(png::ColorType::Rgb);
    encoder.write_header().unwrap().write_image_data(&[200, 0, 0, 0, 0, 200]).unwrap();
    folder.write("base.pgw", "100\n0\n0\n-200\n-50\n0\n");
    let ran = Ran::of(
        folder
            .command(PROGRAM)
            .args(["run", "s.toml", "--out", "out", "--outputs", "maps"])
            .env("YAMABIKO_FONTS", folder.path("none")),
    )
    .succeeded();
    assert_says(&ran.err, &["no Japanese font", "fonts-noto-cjk"]);
    let red = folder.raster("out/maps/base_laeq.png");
    assert_eq!((red.dim(), red[[800, 400]], red[[800, 1400]]), ((1654, 2339), 200.0, 0.0));
}

#[test]
fn the_workbook_holds_the_tables_and_no_formula() {
    let folder = job("", 2);
    let rows = folder.receivers();
    let mut book: Xlsx<_> = calamine::open_workbook(folder.path("out/results.xlsx")).unwrap();
    assert_eq!(book.sheet_names(), ["receivers", "contributions", "probabilities", "plan", "summary"]);
    let sheet = book.worksheet_range("receivers").unwrap();
    assert_eq!(
        (sheet.height(), &sheet[(1, 1)], &sheet[(1, 6)]),
        (rows.len() + 1, &Data::String(HOSTILE.into()), &Data::Float(number(&rows[0], "level_db")))
    );
    assert!(book.worksheet_formula("receivers").unwrap().is_empty());
}

#[test]
fn the_demo_gives_everything_and_resumes_to_nothing() {
    let folder = Folder::new();
    let run = || {
        Ran::of(folder.command(PROGRAM).args(["run", &project("scenarios/demo/valley.toml"), "--out", "out"]))
            .succeeded()
    };
    assert_says(&run().out, &["LIMITS EXCEEDED", "04-night", "report.html", "project.qgs", "maps/", "results.xlsx"]);
    run();
    assert_eq!(folder.json("out/run.json")["work"]["files_written"], 0);
}

#[test]
fn sheets_repeat_to_the_byte() {
    let folder = Folder::with(&["language = 'ja'", HEAD, MACHINE, HOUSE]);
    let runs = ["a", "b", "c", "d"].map(|out| {
        folder.run(&format!("run s.toml --out {out} --outputs maps"));
        folder.files(&format!("{out}/maps"))
    });
    assert!(runs[0].contains_key("base_laeq.pdf") && runs.iter().all(|files| *files == runs[0]));
}

mod desktop {
    use serde_json::{Value as Json, json};

    use super::*;

    #[test]
    fn the_project_opens_in_qgis_after_its_folder_has_moved() {
        let folder = job("language = 'ja'", 2);
        folder.run("run s.toml --out out --outputs qgis");
        std::fs::rename(folder.path("out"), folder.path("納品 1")).unwrap();
        let script = project("tests/open_in_qgis.py");
        let ran = Ran::of(
            folder.command("/usr/bin/python3").args([&script, "納品 1", "picture.png"]).env("HOME", folder.path("")),
        )
        .succeeded();
        let found: Json = serde_json::from_str(&ran.out).unwrap();
        assert_eq!(
            [&found["opened"], &found["title"], &found["crs"]],
            [&json!(true), &json!(HOSTILE), &json!("EPSG:6674")]
        );
        assert_eq!([&found["groups"][0][0], &found["groups"][1][1][0]], ["全施工段階の最大値", "等価騒音レベル LAeq"]);

        let layers = found["layers"].as_array().unwrap();
        for layer in layers {
            assert!(layer["valid"] == true && layer["crs"] == "EPSG:6674" && layer["features"] != 0, "{layer}");
            let reach = if layer["renderer"] == "hillshade" { 300.0 } else { 100.0 };
            assert!(
                layer["extent"].as_array().unwrap().iter().all(|side| side.as_f64().unwrap().abs() <= reach),
                "{layer}"
            );
        }
        let maps: Vec<&Json> = layers
            .iter()
            .filter(|layer| layer["visible"] == true && layer["renderer"] == "singlebandpseudocolor")
            .collect();
        assert!(maps.len() == 1 && maps[0]["extent"] == json!([-100.0, -100.0, 100.0, 100.0]));
        assert_says(maps[0]["source"].as_str().unwrap(), &["納品 1/envelope/laeq.tif"]);
        for layer in found["alone"].as_array().unwrap() {
            assert!(
                ["singlebandpseudocolor", "paletted", "hillshade", "RuleRenderer"]
                    .contains(&layer["renderer"].as_str().unwrap()),
                "{layer}"
            );
        }
        assert!(found["colours"].as_u64() > Some(200) && found["package_colours"].as_u64() > Some(200), "{found}");
    }

    /// Drives the report: chooses the blasts' maximum and the last stage, and points at the receiver.
    const DRIVER: &str = "<script>(async () => {
  const pause = () => new Promise((resolve) => setTimeout(resolve, 500));
  const by = (id) => document.getElementById(id);
  await pause();
  const found = { opening: by('caption').textContent, title: document.title, images: document.images.length };
  by('metric').selectedIndex = 3;
  by('stage').value = by('stage').max;
  by('stage').dispatchEvent(new Event('input'));
  await pause();
  const box = by('levels').getBoundingClientRect();
  by('map').dispatchEvent(new PointerEvent('pointermove', { clientX: box.left + 0.8125 * box.width, clientY: box.top + 0.7125 * box.height }));
  Object.assign(found, { caption: by('caption').textContent, reading: by('reading').textContent, row: by('rows').rows[0].cells[0].textContent });
  found.headings = [...document.querySelectorAll('h2')].map((heading) => heading.textContent);
  document.body.textContent = 'FOUND' + encodeURIComponent(JSON.stringify(found)).replaceAll('%', '=') + 'FOUND';
})()</script></body>";

    fn in_chromium(folder: &Folder) -> Json {
        folder.write("driven.html", folder.read("out/report.html").replace("</body>", DRIVER));
        let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
        let mut chromium = folder.command("chromium");
        chromium.args(quiet.split(' ')).args([
            "--user-data-dir=profile",
            "--virtual-time-budget=20000",
            "--dump-dom",
            "driven.html",
        ]);
        // Chromium does not start as root with its sandbox.
        if Ran::of(folder.command("id").arg("-u")).out.trim() == "0" {
            chromium.arg("--no-sandbox");
        }
        let page = Ran::of(&mut chromium).succeeded().out;
        let mut pieces = page.rsplit("FOUND").nth(1).unwrap().split('=');
        let mut bytes = pieces.next().unwrap().as_bytes().to_vec();
        pieces.for_each(|piece| {
            bytes.extend([u8::from_str_radix(&piece[..2], 16).unwrap()].into_iter().chain(piece[2..].bytes()))
        });
        serde_json::from_slice(&bytes).unwrap()
    }

    #[test]
    fn the_report_of_a_hundred_stages_is_small_and_works_in_a_browser() {
        let folder = job("", 100);
        folder.run("run s.toml --out out --outputs report,receivers");
        let report = folder.read("out/report.html");
        assert!(report.len() < 1_000_000 && !report.contains("src=\"http") && !report.contains("href=\"http"));
        let found = in_chromium(&folder);
        let headings = [
            "Verdict",
            "Map",
            "Results",
            "Level against face distance",
            "Blasting plan",
            "How the governing levels come about",
            "Conditions",
            "Method",
            "Warnings",
        ];
        assert_eq!(
            [&found["headings"], &found["title"], &found["row"], &found["images"]],
            [&json!(headings), &json!(HOSTILE), &json!(HOSTILE), &json!(0)]
        );
        assert_says(found["opening"].as_str().unwrap(), &["第0's"]);
        assert_says(found["caption"].as_str().unwrap(), &["第99's", "LAFmax"]);
        let last = folder.rows("out/receivers.csv").into_iter().rfind(|row| row["metric"] == "blast_lamax").unwrap();
        assert_near(
            found["reading"].as_str().unwrap().split(' ').next().unwrap().parse().unwrap(),
            number(&last, "level_db"),
            0.3,
        );
    }

    #[test]
    fn the_report_speaks_japanese() {
        let folder = job("language = 'ja'", 1);
        folder.run("run s.toml --out out --outputs report");
        assert_says(
            &folder.read("out/report.html"),
            &["騒音レベル", "低周波音", "切羽", "坑口", "防音扉", "管理目標値の超過"],
        );
        assert_eq!(in_chromium(&folder)["headings"][0], "評価");
    }
}
