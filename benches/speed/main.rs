//! The figures of `docs/speed.md`. Each is a ratio to something measured just before and after it, so that it holds on a
//! machine whose speed drifts. `make bench ARGS="--help"` lists the options.

mod errors;
mod job;
mod plain_walk;
mod program;
mod scenes;

use std::path::PathBuf;

use clap::Parser;

use errors::{are_identical, errors};
use job::Job;
use plain_walk::PlainWalk;
use program::{Program, Run};
use scenes::Scene;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Options {
    /// A DEM in a CRS of true metres, on which the scenes are laid out
    #[arg(long, default_value = "scenarios/demo/valley.tif")]
    dem: PathBuf,
    /// The most of the DEM to use each way, m
    #[arg(long, default_value_t = 2000.0)]
    side: f64,
    /// A scenario of point sources on a raster DEM, in place of the one laid out
    #[arg(long)]
    points: Option<PathBuf>,
    /// A scenario of a whole site, in place of the one laid out
    #[arg(long)]
    site: Option<PathBuf>,
    /// A layer of buildings with heights, among which 20 sources are placed
    #[arg(long, default_value = "scenarios/demo/hamlet.geojson")]
    buildings: PathBuf,
    /// The terrain under those buildings
    #[arg(long, default_value = "scenarios/demo/valley.tif")]
    town_terrain: PathBuf,
    /// Which parts to run. `huge` computes 100 million cells, and takes minutes
    #[arg(long, value_delimiter = ',', default_values = &PARTS[..PARTS.len() - 1], value_parser = PARTS)]
    parts: Vec<String>,
    /// Passed by `cargo bench`
    #[arg(long, hide = true)]
    bench: bool,
}

const PARTS: [&str; 14] = [
    "job",
    "preview",
    "rates",
    "threads",
    "growth",
    "stages",
    "moved",
    "memory",
    "demo",
    "paths",
    "iso",
    "errors",
    "iso-errors",
    "huge",
];
const ONE_THREAD: &str = "--threads 1 --outputs rasters";
/// How often a ratio is measured; the median is given.
const ROUNDS: usize = 5;

fn main() -> Result<()> {
    let options = Options::parse();
    let program = Program::new()?;
    let points = options.points.as_deref().map_or_else(|| Scene::points(&options.dem, options.side), Scene::read)?;
    let site = options.site.as_deref().map_or_else(|| Scene::site(&options.dem, options.side), Scene::read)?;
    let town = Scene::town(&options.buildings, &options.town_terrain)?;
    let sided_site = site.with_side_paths();
    let sided_points = points.with_side_paths();
    let sites = [("site", &site), ("site with side paths", &sided_site)];
    let scenes = [("points", &points), sites[0], ("town", &town), sites[1], ("points with side paths", &sided_points)];
    for part in &options.parts {
        match part.as_str() {
            "job" => Job::on_the_demo()?.waits(&program, &PlainWalk::new(&points)?)?,
            "preview" => Job::on_the_demo()?.previews(&PlainWalk::new(&points)?)?,
            "rates" => rates(&program, &scenes)?,
            "threads" => threads(&program, &scenes[..2])?,
            "growth" => growth(&program, &points)?,
            "stages" => stages(&program, &site)?,
            "paths" => paths(&program, &site, &town)?,
            "moved" => sites.iter().try_for_each(|(name, site)| moved(&program, name, site))?,
            "memory" => sites.iter().try_for_each(|(name, site)| memory(&program, name, site))?,
            "demo" => demo(&program)?,
            "iso" => iso(&program, &scenes[..3])?,
            "errors" => {
                let more = [("site with both", &site.with_both()), ("town with side paths", &town.with_side_paths())];
                scenes[..4].iter().chain(&more).try_for_each(|(name, scene)| errors(&program, name, scene, false))?;
            }
            "iso-errors" => {
                scenes[..3].iter().try_for_each(|(name, scene)| errors(&program, name, &scene.by_iso(), true))?
            }
            _ => {
                let Run { seconds, megabytes, .. } = program.run(&points.finer(10.0), "--outputs rasters,contours")?;
                println!(
                    "points on {:.0} million cells, rasters and contours: {seconds:.0} s, {megabytes:.0} MiB",
                    points.finer(10.0).cells() / 1e6
                );
            }
        }
    }
    Ok(())
}

/// The median of each figure over the rounds.
fn medians<const N: usize>(rounds: usize, mut measure: impl FnMut() -> Result<[f64; N]>) -> Result<[f64; N]> {
    let all: Vec<[f64; N]> = (0..rounds).map(|_| measure()).collect::<Result<_>>()?;
    Ok(std::array::from_fn(|figure| {
        let mut values: Vec<f64> = all.iter().map(|figures| figures[figure]).collect();
        values.sort_by(f64::total_cmp);
        values[rounds / 2]
    }))
}

fn rates(program: &Program, scenes: &[(&str, &Scene)]) -> Result<()> {
    let walk = PlainWalk::new(scenes[0].1)?;
    for (name, scene) in scenes {
        let paths = scene.cells() * scene.sources() as f64;
        let [baseline, whole, engine, seconds, megabytes] = medians(ROUNDS, || {
            let before = walk.paths_per_second();
            let run = program.run(scene, ONE_THREAD)?;
            let baseline = before.midpoint(walk.paths_per_second());
            Ok([baseline, paths / run.seconds / baseline, paths / run.engine / baseline, run.seconds, run.megabytes])
        })?;
        println!(
            "{name}, one thread: {whole:.1} times the plain walk's {baseline:.0} paths/s as a whole process, {engine:.1} in the engine; {seconds:.2} s, {megabytes:.0} MiB"
        );
    }
    let [rate, ratio] = medians(ROUNDS, || {
        let before = walk.paths_per_second();
        let rate = program.viewshed(scenes[0].1)?;
        Ok([rate, rate / before.midpoint(walk.paths_per_second())])
    })?;
    println!("gdal_viewshed, whole process: {:.1} million cells/s, {ratio:.1} times the plain walk", rate / 1e6);
    Ok(())
}

fn threads(program: &Program, scenes: &[(&str, &Scene)]) -> Result<()> {
    for (name, scene) in scenes {
        let [whole, engine] = medians(ROUNDS, || {
            let one = program.run(scene, ONE_THREAD)?;
            let two = program.run(scene, "--threads 2 --outputs rasters")?;
            Ok([one.seconds / two.seconds, one.engine / two.engine])
        })?;
        println!("{name}, two threads against one: {whole:.2} times as a whole process, {engine:.2} in the engine");
    }
    Ok(())
}

fn growth(program: &Program, scene: &Scene) -> Result<()> {
    for (what, larger) in [("cells", scene.finer(10f64.sqrt())), ("sources", scene.with_ten_times_the_sources())] {
        let before = program.run(scene, ONE_THREAD)?;
        let run = program.run(&larger, ONE_THREAD)?;
        let usual = before.seconds.midpoint(program.run(scene, ONE_THREAD)?.seconds);
        println!("ten times the {what}: {:.1} times the time, {:.0} MiB", run.seconds / usual, run.megabytes);
    }
    Ok(())
}

fn stages(program: &Program, scene: &Scene) -> Result<()> {
    let [engine, rest, one_megabytes, many_megabytes] = medians(3, || {
        let one = program.run(scene, ONE_THREAD)?;
        let many = program.run(&scene.with_stages(40), ONE_THREAD)?;
        Ok([
            many.engine / one.engine,
            (many.seconds - many.engine) / (40.0 * one.writing),
            one.megabytes,
            many.megabytes,
        ])
    })?;
    println!(
        "40 stages: {engine:.2} times the engine time of one; the rest is {rest:.2} times 40 writings of one; {many_megabytes:.0} MiB against {one_megabytes:.0}"
    );
    Ok(())
}

/// A screen in ten positions, as stages of one run and as two runs into one folder.
fn moved(program: &Program, name: &str, site: &Scene) -> Result<()> {
    let mut is_same = true;
    let [stages, whole, engine] = medians(3, || {
        let ten = program.run(&site.with_a_moving_screen(10), ONE_THREAD)?;
        let last = program.last_maps("s9")?;
        let first = program.run(&site.with_a_screen(8), ONE_THREAD)?;
        let second = program.run_again(&site.with_a_screen(9), ONE_THREAD)?;
        let again = program.last_maps("base")?;
        let fresh = program.run(&site.with_a_screen(9), ONE_THREAD)?;
        is_same &= are_identical(&last, &again) && are_identical(&again, &program.last_maps("base")?);
        let [full, one] = [first.seconds.midpoint(fresh.seconds), first.engine.midpoint(fresh.engine)];
        Ok([ten.engine / one, second.seconds / full, second.engine / one])
    })?;
    println!(
        "{name}, a moved screen: ten stages take {stages:.1} times the engine time of one; a second run takes {whole:.2} of a full one, {engine:.2} in the engine; the bits of a fresh run: {is_same}"
    );
    Ok(())
}

fn memory(program: &Program, name: &str, site: &Scene) -> Result<()> {
    let [few, many] = [40, 400]
        .map(|stages| program.run(&site.finer(0.2).with_stages(stages), "--threads 1").map(|run| run.megabytes));
    let few = few?;
    let many = many?;
    println!(
        "{name}, with a 25th of the cells and every output: 400 stages take {:.2} times the memory of 40; {many:.0} MiB against {few:.0}",
        many / few
    );
    Ok(())
}

fn demo(program: &Program) -> Result<()> {
    let [seconds, megabytes] = medians(3, || {
        let run = program.run_file("scenarios/demo/valley.toml".as_ref(), "--threads 2")?;
        Ok([run.seconds, run.megabytes])
    })?;
    println!("demo, every output, two threads: {seconds:.1} s, {megabytes:.0} MiB");
    Ok(())
}

fn iso(program: &Program, scenes: &[(&str, &Scene)]) -> Result<()> {
    for (name, scene) in scenes {
        let [whole, engine, pairs] = medians(3, || {
            let papers = program.run(scene, ONE_THREAD)?;
            let iso = program.run(&scene.by_iso(), ONE_THREAD)?;
            Ok([
                iso.seconds / papers.seconds,
                iso.engine / papers.engine,
                scene.cells() * scene.sources() as f64 / iso.seconds,
            ])
        })?;
        println!(
            "{name} by ISO 9613-2: {whole:.1} times the papers' time as a whole process, {engine:.1} in the engine; {:.2} million pairs/s",
            pairs / 1e6
        );
    }
    Ok(())
}

/// What side paths and reflections cost. A reflecting town is slow, so it gets two of its sources and one round.
fn paths(program: &Program, site: &Scene, town: &Scene) -> Result<()> {
    let few = town.with_units(2);
    for (name, without, with, rounds) in [
        ("site with side paths", site, site.with_side_paths(), 3),
        ("site with side paths and reflections", site, site.with_both(), 3),
        ("town with side paths", town, town.with_side_paths(), 3),
        ("town with side paths and reflections", &few, few.with_both(), 1),
    ] {
        let [whole, engine, megabytes] = medians(rounds, || {
            let before = program.run(without, ONE_THREAD)?;
            let run = program.run(&with, ONE_THREAD)?;
            Ok([run.seconds / before.seconds, run.engine / before.engine, run.megabytes])
        })?;
        println!("{name}: {whole:.2} times the time as a whole process, {engine:.2} in the engine; {megabytes:.0} MiB");
    }
    Ok(())
}
