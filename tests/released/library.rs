//! A program written against the library of commit 0528233. Never edit it: it stands for the users' own programs.

use std::path::PathBuf;
use std::process::ExitCode;

use yamabiko::{Error, Metric, Output, ReceiverLevel, Result, Results, RunOptions, Scenario};

fn run(scenario: &str, out: PathBuf) -> Result<Results> {
    let scenario: Scenario = Scenario::load(scenario)?;
    let warnings: Vec<&str> = scenario.warnings().collect();
    assert!(warnings.iter().any(|warning| warning.contains("ground.asc")));
    let mut options: RunOptions = RunOptions::new(out).clone();
    options.stages = vec!["day".to_string()];
    options.outputs = vec![Output::Rasters, Output::Receivers];
    (options.threads, options.exact, options.force) = (Some(1usize), false, true);
    options.shard = None::<(usize, usize)>;
    assert!(format!("{options:?}").contains(&format!("{:?}", options.out)));
    scenario.run(&options)
}

#[test]
fn it_loads_runs_and_reads_the_results() {
    let folder = tempfile::tempdir().unwrap();
    let scenario = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/0528233/job/scenario.toml");
    let Results { receivers, warnings, .. } = run(scenario, folder.path().into()).unwrap().clone();
    assert_eq!(warnings, Vec::<String>::new());
    let is_wanted = |level: &&ReceiverLevel| level.receiver == "fence" && level.metric == Metric::La5;
    let ReceiverLevel { stage, position, height, level_db, limit_db, contributions, .. } =
        receivers.iter().find(is_wanted).unwrap().clone();
    let (position, contributions): ([f64; 2], Vec<(String, f64)>) = (position, contributions);
    assert_eq!((stage.as_str(), position[1], height, limit_db), ("day", -10.0, 1.2, Some(85.0)));
    let sum: f64 = contributions.iter().map(|(_, level)| 10f64.powf(level / 10.0)).sum();
    assert!((10.0 * sum.log10() - level_db).abs() < 1e-9);
}

#[test]
fn it_names_every_metric_and_output() {
    use Metric::*;
    let metrics = [Laeq, La5, BlastLae, BlastLamax, BlastLg, BlastLf, ChargeLp, ChargeLa];
    let names = "laeq la5 blast_lae blast_lamax blast_lg blast_lf charge_lp charge_la";
    assert_eq!(metrics.map(Metric::name).join(" "), names);
    assert!(metrics.is_sorted() && std::collections::HashSet::from(metrics).len() == 8);
    let outputs = [Output::Rasters, Output::Contours, Output::Receivers, Output::Qgis, Output::Maps, Output::Report];
    assert_eq!(format!("{outputs:?}"), "[Rasters, Contours, Receivers, Qgis, Maps, Report]");
}

#[test]
fn it_handles_errors_and_may_use_threads() {
    fn shareable<T: Send + Sync>(value: T) -> T {
        value
    }
    let _main: fn() -> ExitCode = yamabiko::cli::main;
    let error: Error = shareable(Scenario::load(PathBuf::from("absent.toml"))).err().unwrap().clone();
    assert!(error.is_bad_input());
    assert!(Box::<dyn std::error::Error + Send + Sync>::from(error).to_string().contains("absent.toml"));
}
