//! `yamabiko serve`, as the plugin keeps it running.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value as Json, json};

use crate::folder::*;

/// The machine gives 60 dB at the house by day, and 54 dB at night.
const SCHEDULE: &str = "[[limit]]\nmetric = 'laeq'\nlevel_db = 62\nperiod = 'day'\n\
                        [[limit]]\nmetric = 'la5'\nlevel_db = 55\nperiod = 'night'\n\
                        [[stage]]\nid = 'd'\nperiod = 'day'\n\
                        [[stage]]\nid = 'n'\nperiod = 'night'\nset.machine.lwa_db = 102";
const YARD: &str =
    "[[unit]]\nid = 'yard'\npolygon = [[-40, -20], [-10, -20], [-10, 20], [-40, 20]]\nlwa_db = 105\ndelta_l_db = 3";

struct Server(Child, Lines<BufReader<ChildStdout>>);

impl Server {
    fn start(folder: &Folder) -> Self {
        let mut command = folder.command(PROGRAM);
        command.args(["serve", "s.toml", "--out", "p"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap()).lines();
        Self(child, replies)
    }

    fn send(&mut self, request: impl std::fmt::Display) {
        writeln!(self.0.stdin.as_ref().unwrap(), "{request}").unwrap();
    }

    fn reply(&mut self) -> Json {
        serde_json::from_str(&self.1.next().unwrap().unwrap()).unwrap()
    }

    /// The four answers to a preview of the day's `laeq`.
    fn preview(&mut self, id: u64) -> [Json; 4] {
        self.send(json!({ "request": "preview", "id": id, "stage": "d", "metric": "laeq" }));
        ["levels", "coarse", "fine", "margins"].map(|kind| {
            let reply = self.reply();
            assert!(reply["reply"] == kind && reply["id"] == id, "{reply}");
            reply
        })
    }

    fn edit(&mut self, edit: Json) {
        self.send(json!({ "request": "edit", "id": 0, "edits": [edit] }));
        assert_eq!(self.reply()["reply"], "done");
    }
}

impl Drop for Server {
    /// It ends when its input does.
    fn drop(&mut self) {
        self.0.stdin.take();
        assert!(self.0.wait().unwrap().success() || std::thread::panicking());
    }
}

fn level(reply: &Json) -> f64 {
    reply["receivers"][0]["level_db"].as_f64().unwrap()
}

#[test]
fn a_preview_gives_the_levels_the_limit_line_and_the_least_margin_over_all_stages_and_metrics() {
    let folder = Folder::with(&[HEAD, MACHINE, HOUSE, SCHEDULE]);
    let [levels, coarse, fine, margins] = Server::start(&folder).preview(1);
    assert_near(level(&levels), 60.0, ROUNDING_DB);
    assert_near(level(&margins), 60.0, ROUNDING_DB);
    assert!(folder.raster(coarse["path"].as_str().unwrap()).len() < 40 * 40 / 2);
    // The level is 62 dB at 100 m times 10^(-2 / 20).
    let line = fine["limit"]["lines"][0].as_array().unwrap();
    assert!(line.len() > 100);
    for at in line {
        assert_near(at[0].as_f64().unwrap().hypot(at[1].as_f64().unwrap()), 79.43, 0.1);
    }
    // At night `la5` is 54 + 5 dB.
    let least = &margins["margins"][0];
    assert!(least["stage"] == "n" && least["metric"] == "la5" && least["margin_db"] == -4.0, "{least}");
}

#[test]
fn after_any_edits_a_preview_is_what_a_fresh_run_gives() {
    let folder = Folder::new();
    let wall = barrier("wall", &[[20.0, -30.0], [20.0, 30.0]], "height = 3");
    folder.scenario(&[
        HEAD,
        folder.terrain(|x, y| hills(x, y) / 5.0),
        SIDE_PATHS,
        MACHINE,
        YARD,
        HOUSE,
        &wall,
        SCHEDULE,
    ]);
    let mut server = Server::start(&folder);
    let mut last = level(&server.preview(1)[3]);
    for id in 2..=5 {
        match id {
            2 => server.edit(json!({ "table": "barrier", "id": "wall", "set": { "line": [[20, 10], [20, 70]] } })),
            3 => server.edit(json!({ "table": "unit", "id": "machine", "set": { "point": [40, -10] } })),
            4 => server.edit(json!({ "table": "propagation", "set": { "ground": "grass" } })),
            _ => drop(folder.terrain(|x, y| hills(y, x))),
        }
        let [levels, _, fine, margins] = server.preview(id);
        folder.run("run s.toml --out out --outputs rasters,receivers --force");
        assert_eq!(folder.raster(fine["path"].as_str().unwrap()), folder.raster("out/d/laeq.tif"));
        assert_near(level(&margins), number(&folder.rows("out/receivers.csv")[0], "level_db"), ROUNDING_DB);
        assert_near(level(&levels), level(&margins), 0.5);
        assert!((level(&margins) - last).abs() > 0.1, "edit {id} changes nothing");
        last = level(&margins);
    }
}

#[test]
fn a_newer_request_cancels_the_older_and_a_fault_ends_nothing() {
    let endless = HEAD.replace("spacing = 5", "spacing = 0.05");
    let folder = Folder::with(&[&endless, MACHINE, YARD, HOUSE, SCHEDULE]);
    let mut server = Server::start(&folder);
    server.send(json!({ "request": "preview", "id": 1, "stage": "d", "metric": "laeq" }));
    assert_eq!([&server.reply()["reply"], &server.reply()["reply"]], ["levels", "coarse"]);
    folder.scenario(&[HEAD, &MACHINE.replace("108", "'loud'"), HOUSE, SCHEDULE]);
    server.send(json!({ "request": "preview", "id": 2, "stage": "d", "metric": "laeq" }));
    assert_eq!(server.reply(), json!({ "reply": "cancelled", "id": 1 }));
    let fault = server.reply();
    assert!(fault["reply"] == "error" && fault["id"] == 2 && fault["place"]["file"] == "s.toml", "{fault}");
    for unsound in ["words", r#"{"request": "preview", "id": 3, "stage": "d", "metric": "loudness"}"#] {
        server.send(unsound);
        assert_eq!(server.reply()["reply"], "error");
    }
    // 夜 in Shift JIS.
    let request = b"{\"request\": \"preview\", \"id\": 9, \"stage\": \"\x96\xe9\", \"metric\": \"laeq\"}\n";
    server.0.stdin.as_ref().unwrap().write_all(request).unwrap();
    let fault = server.reply();
    assert!(fault["reply"] == "error" && fault["id"] == 9, "{fault}");
    folder.scenario(&[HEAD, MACHINE, HOUSE, SCHEDULE]);
    assert_near(level(&server.preview(4)[3]), 60.0, ROUNDING_DB);
}
