//! The chapter in Word, as LibreOffice reads it; and what a Japanese client reads.

use std::io::Read;

use crate::folder::*;

fn member(folder: &Folder, archive: &str, name: &str) -> String {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(folder.path(archive)).unwrap()).unwrap();
    let mut text = String::new();
    archive.by_name(name).unwrap().read_to_string(&mut text).unwrap();
    text
}

/// What stands between the tags, up to any script.
fn shown(markup: &str) -> String {
    let texts = markup.split("<script").next().unwrap().split('<').filter(|tag| !tag.starts_with("style"));
    let text = Vec::from_iter(texts.filter_map(|tag| Some(tag.split_once('>')?.1))).join(" ");
    quick_xml::escape::unescape(&text).unwrap().into_owned()
}

#[test]
fn the_method_says_only_what_was_done() {
    let method = |propagation: &str| {
        let folder = Folder::with(&[HEAD, "[propagation]", propagation, MACHINE, HOUSE]);
        folder.run("run s.toml --out out --outputs report");
        assert!(!folder.path("out/maps").exists());
        shown(&member(&folder, "out/assessment.docx", "word/document.xml"))
    };
    let plain = method("");
    assert!(
        plain.contains("Nothing is subtracted for the ground or the air")
            && !plain.contains("ISO 9613-1")
            && !plain.contains("Blasts")
    );
    assert_says(
        &method("air = { temperature_c = 20, humidity_percent = 60 }"),
        &["also lose what the air takes", "ISO 9613-1"],
    );
}

mod desktop {
    use super::*;

    /// The text of each page.
    fn pages(folder: &Folder) -> Vec<String> {
        let profile = format!("-env:UserInstallation=file://{}", folder.path("office").display());
        Ran::of(folder.command("soffice").args([&profile, "--headless", "--convert-to", "pdf", "out/assessment.docx"]))
            .succeeded();
        let text = Ran::of(folder.command("pdftotext").args(["-layout", "assessment.pdf", "-"])).out;
        text.split_terminator('\u{c}').map(|page| Vec::from_iter(page.split_whitespace()).join(" ")).collect()
    }

    /// The demo on a coarse grid.
    fn demo(scenario: &str) -> Folder {
        let folder = Folder::new();
        folder.copy(&project("scenarios/demo"));
        folder.write(scenario, folder.read(scenario).replace("spacing = 2.5", "spacing = 20"));
        folder.run(&format!("run {scenario} --out out"));
        folder
    }

    /// Names and symbols that are written in Latin letters in Japanese too.
    const SYMBOLS: &str = "yamabiko LAeq LAE LAFmax AFmax ASJ RTN Model ISO asinh max csv toml tif geojson valley hamlet receivers schedule blasting limits";

    #[track_caller]
    fn assert_japanese(text: &str, what: &str) {
        let words = text
            .split(|c: char| !c.is_ascii_alphabetic())
            .filter(|word| word.len() > 2 && !SYMBOLS.split(' ').any(|symbol| symbol == *word));
        assert_eq!(Vec::from_iter(words), [""; 0], "{what}");
        assert!(!text.contains("ステージ"), "{what}");
    }

    #[test]
    fn the_demo_is_a_chapter_in_both_languages() {
        let [english, japanese] = ["valley.toml", "ja/valley.toml"].map(demo);
        let [rows, same] = [&english, &japanese].map(|folder| folder.rows("out/assessment.csv"));
        for (row, same) in rows.iter().zip(&same) {
            ["metric", "period", "without_db", "level_db", "total_db", "verdict"]
                .iter()
                .for_each(|&name| assert_eq!(row[name], same[name]));
        }
        let row = |rows: &[Row], metric: &str| {
            rows.iter()
                .find(|row| [&*row["receiver"], &row["metric"], &row["period"]] == ["R3", metric, "night"])
                .unwrap()
                .clone()
        };
        // Funatsu's 141 + 7 lg 100 - 20 lg 307.9 for the 100 kg of the last stage; the door takes 12 dB. That distance is in
        // plan, and the slope up to the house may lengthen it by 0.5 %.
        const SLOPE_DB: f64 = 0.05;
        let low = row(&rows, "blast_lf");
        assert_eq!([&*low["stage"], &low["limit_db"], &low["verdict"]], ["08-night", "100.00", "meets"]);
        assert_near(number(&low, "without_db"), 105.23, SLOPE_DB);
        let gains = english.rows("out/measures.csv");
        let of_the_door = Vec::from_iter(gains.into_iter().filter(|row| row["measure"] == "door"));
        assert_eq!(
            ["blast_lf", "blast_lamax"].map(|metric| number(&row(&of_the_door, metric), "gain_db")),
            [12.0, 20.0]
        );
        // By day the 20 kg behind no door govern.
        let by_day =
            rows.iter().find(|row| [&*row["receiver"], &row["metric"], &row["period"]] == ["R3", "blast_lf", "day"]);
        assert_near(
            number(by_day.unwrap(), "without_db"),
            141.0 + 7.0 * 20f64.log10() - 20.0 * 307.9f64.log10(),
            SLOPE_DB,
        );
        let works = row(&rows, "laeq");
        assert_near(
            number(&works, "total_db"),
            10.0 * (1e4 + 10f64.powf(number(&works, "level_db") / 10.0)).log10(),
            ROUNDING_DB,
        );

        let pages = [&english, &japanese].map(pages);
        pages.iter().flatten().for_each(|page| assert!(page.len() > 20, "a page is blank: {page}"));
        assert_says(
            &pages[0].concat(),
            &[
                "1 Method",
                "2 Conditions",
                "3 Results",
                "4 Verdict",
                "Warnings",
                "Figure 1",
                "over 127 kg",
                "south side",
                "2027-04-01",
            ],
        );
        let document = member(&japanese, "out/assessment.docx", "word/document.xml");
        assert!(document.contains("<w:tblHeader") && document.matches("<w:drawing").count() > 7);
        assert_says(
            &shown(&document),
            &["現況値", "対策前", "対策後", "合成値", "管理目標値", "施工段階", "平面直角座標系 第Ⅶ系", "○", "×"],
        );
        assert_japanese(&shown(&document), "the chapter");
        assert_japanese(&pages[1].concat(), "its pages");
        assert_japanese(&shown(&japanese.read("out/report.html")), "the report");
        assert_japanese(&shown(&member(&japanese, "out/results.xlsx", "xl/sharedStrings.xml")), "the workbook");
        for sheet in japanese.files("out/maps").keys().filter(|name| name.ends_with(".pdf")) {
            assert_japanese(
                &Ran::of(japanese.command("pdftotext").args([&format!("out/maps/{sheet}"), "-"])).out,
                sheet,
            );
        }
        let project = japanese.read("out/project.qgs");
        let labels =
            project.split(" label=\"").chain(project.split("<layername>")).filter(|part| !part.starts_with("<?"));
        assert_japanese(
            &Vec::from_iter(labels.filter_map(|part| part.split(['"', '<']).next())).join(" "),
            "the legends",
        );
    }

    #[test]
    fn a_users_text_stays_text_and_one_figure_has_one_rounding() {
        let house = "[[receiver]]\nid = '=1+1'\nlabel = \"</w:t><b>&amp;\\u000b{ PAGE }\"\npoint = [100, 0]\n[[limit]]\nmetric = 'laeq'\nlevel_db = 60";
        let folder = Folder::with(&[HEAD, &MACHINE.replace("108", "108.04"), house]);
        let summary = folder.run("run s.toml --out out").out;
        let text = pages(&folder).concat();
        assert_says(&text, &["=1+1 </w:t><b>&amp;", "{ PAGE }", "60.04 60 ×"]);
        let sheet = Ran::of(folder.command("pdftotext").args(["out/maps/base_laeq.pdf", "-"])).out;
        for text in [summary, text, sheet, shown(&folder.read("out/report.html"))] {
            assert!(text.contains("60.04") && !text.contains("60.0 "), "{text}");
        }
    }
}
