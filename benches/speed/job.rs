//! What a user waits for in a whole job: 45 stages by day and night, with houses, a boundary, measures and a section.

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Value as Json, json};
use toml::{Table, Value};

use crate::plain_walk::PlainWalk;
use crate::program::Program;
use crate::{Result, medians};

const DEMO: &str = "scenarios/demo/valley.toml";
/// The grid round the demo's yard and hamlet.
const EXTENT: [i32; 4] = [10625, -19490, 11155, -19120];
const ONE_THREAD: &str = "--threads 1";
/// The stage that is mapped finely and previewed.
const IN_VIEW: &str = "12-day";
const ROUNDS: usize = 3;

/// The demo's site with a schedule of two years, in a folder of its own.
pub struct Job {
    folder: tempfile::TempDir,
    scenario: Table,
}

impl Job {
    pub fn on_the_demo() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        for file in Path::new(DEMO).with_file_name("").read_dir()? {
            let file = file?;
            if file.file_type()?.is_file() {
                std::fs::copy(file.path(), folder.path().join(file.file_name()))?;
            }
        }
        let mut scenario: Table = std::fs::read_to_string(DEMO)?.parse()?;
        scenario["grid"] = Value::try_from(json!({ "extent": EXTENT, "spacing": 5 }))?;
        Ok(Self { folder, scenario })
    }

    /// Writes the scenario with a change, and a schedule of `repeats` times 45 stages. The charge of month 12 is `charge_kg`.
    fn write(&self, repeats: usize, charge_kg: u32, change: impl FnOnce(&mut Table) -> Result<()>) -> Result<PathBuf> {
        let mut rows = String::from(
            "stage,period,portal.face_distance,round.charge_kg,house.enabled,shutter.transmission_loss_db,muck.enabled,haul_road.enabled\n",
        );
        for month in 1..=24 * repeats {
            let face = 20 + 1900 * month / (24 * repeats);
            let charge = if month == 12 { charge_kg } else { (20 + 10 * month as u32).min(100) };
            rows += &format!("{month:02}-day,day,{face},{charge},{},0,true,true\n", month > 1);
            if (month - 1) % 24 >= 3 {
                rows += &format!("{month:02}-night,night,{face},{charge},true,15,false,false\n");
            }
        }
        std::fs::write(self.folder.path().join("schedule.csv"), rows)?;
        let mut scenario = self.scenario.clone();
        change(&mut scenario)?;
        let path = self.folder.path().join("job.toml");
        std::fs::write(&path, scenario.to_string())?;
        Ok(path)
    }

    fn as_planned(&self) -> Result<PathBuf> {
        self.write(1, 100, |_| Ok(()))
    }

    /// Prints each wait on one thread, and how a run grows with its threads, stages and houses.
    pub fn waits(&self, program: &Program, walk: &PlainWalk) -> Result<()> {
        let report = |name: &str, wait: &dyn Fn() -> Result<f64>| -> Result<()> {
            let [seconds, paths] = medians(ROUNDS, || {
                let before = walk.paths_per_second();
                let seconds = wait()?;
                Ok([seconds, seconds * before.midpoint(walk.paths_per_second())])
            })?;
            println!("job, {name}: {seconds:.1} s, or {:.2} million plain paths", paths / 1e6);
            Ok(())
        };
        let fresh = |scenario: PathBuf, options: &str| program.run_file(&scenario, &format!("{ONE_THREAD} {options}"));
        report("every output", &|| Ok(fresh(self.as_planned()?, "")?.seconds))?;
        let charge_kg = std::cell::Cell::new(50);
        report("every output after one charge has changed", &|| {
            charge_kg.set(charge_kg.get() + 1);
            Ok(program.run_file_again(&self.write(1, charge_kg.get(), |_| Ok(()))?, ONE_THREAD)?.seconds)
        })?;
        report("the tables alone", &|| Ok(fresh(self.as_planned()?, "--outputs receivers")?.seconds))?;
        report("the least hoarding for one house", &|| program.plan(&self.write(1, 100, one_limit)?, "hoarding"))?;
        let of_one_stage = format!("--outputs rasters --stage {IN_VIEW}");
        report("one stage at 1 m", &|| Ok(fresh(self.write(1, 100, finely)?, &of_one_stage)?.seconds))?;

        let [gain, megabytes] = medians(ROUNDS, || {
            let one = fresh(self.as_planned()?, "")?;
            let two = program.run_file(&self.as_planned()?, "--threads 2")?;
            Ok([one.seconds / two.seconds, two.megabytes])
        })?;
        println!("job, two threads against one: {gain:.2} times, in {megabytes:.0} MiB");
        let usual = fresh(self.as_planned()?, "")?.seconds;
        let stages = fresh(self.write(10, 100, |_| Ok(()))?, "")?;
        let houses = fresh(self.write(1, 100, ten_times_the_houses)?, "")?;
        for (what, run) in [("stages", stages), ("houses", houses)] {
            println!("job, ten times the {what}: {:.1} times the time, {:.0} MiB", run.seconds / usual, run.megabytes);
        }
        Ok(())
    }

    /// Prints when each answer of a preview comes after an item is dragged, on one thread.
    pub fn previews(&self, walk: &PlainWalk) -> Result<()> {
        let mut server = Command::new(env!("CARGO_BIN_EXE_yamabiko"))
            .arg("serve")
            .arg(self.as_planned()?)
            .args(["--threads", "1", "--out"])
            .arg(self.folder.path().join("previews"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut requests = server.stdin.take().ok_or("no input")?;
        let mut replies = BufReader::new(server.stdout.take().ok_or("no output")?).lines();
        let mut preview = |edits: Json| -> Result<[f64; 4]> {
            let start = Instant::now();
            writeln!(requests, "{}", json!({ "request": "edit", "id": 1, "edits": edits }))?;
            writeln!(requests, "{}", json!({ "request": "preview", "id": 2, "stage": IN_VIEW, "metric": "laeq" }))?;
            let mut next = |expected: &str| -> Result<f64> {
                let reply: Json = serde_json::from_str(&replies.next().ok_or("no reply")??)?;
                if reply["reply"] == expected {
                    Ok(start.elapsed().as_secs_f64())
                } else {
                    Err(reply.to_string().into())
                }
            };
            next("done")?;
            Ok([next("levels")?, next("coarse")?, next("fine")?, next("margins")?])
        };
        preview(json!([]))?;
        let hoarding =
            |by: i32| json!({ "line": [[10817, -19185], [10817, -19258 + by], [10963, -19258 + by], [10963, -19235]] });
        let machine = |by: i32| json!({ "point": [10940 + by, -19195] });
        for (table, id, moved) in
            [("barrier", "hoarding", &hoarding as &dyn Fn(i32) -> Json), ("unit", "plant", &machine)]
        {
            let mut by = 0;
            let seconds = medians(ROUNDS, || {
                by += 1;
                preview(json!([{ "table": table, "id": id, "set": moved(by) }]))
            })?;
            let rate = walk.paths_per_second() / 1e6;
            let [levels, coarse, fine, margins] = seconds.map(|s| format!("{s:.2} s ({:.2} million paths)", s * rate));
            println!(
                "preview, `{id}` dragged: levels {levels}, coarse map {coarse}, fine map {fine}, margins {margins}"
            );
        }
        drop(requests);
        server.wait()?;
        Ok(())
    }
}

fn one_limit(scenario: &mut Table) -> Result<()> {
    scenario["limit"] = Value::try_from(json!([{ "metric": "laeq", "level_db": 46, "receivers": ["R2"] }]))?;
    Ok(())
}

fn finely(scenario: &mut Table) -> Result<()> {
    scenario["grid"]["spacing"] = 1.into();
    scenario.remove("measure");
    Ok(())
}

/// Adds 36 receivers to the demo's four, in rows between the yard and the hamlet.
fn ten_times_the_houses(scenario: &mut Table) -> Result<()> {
    let receivers = scenario["receiver"].as_array_mut().ok_or("the demo has receivers")?;
    for number in 0..36 {
        let point = [10650 + 40 * (number % 12), -19330 - 30 * (number / 12)];
        receivers.push(Value::try_from(json!({ "id": format!("more-{number}"), "point": point }))?);
    }
    Ok(())
}
