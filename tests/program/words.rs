//! The words: none is missing in a language, none is left over, and the terminal chooses between them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use fluent_syntax::ast::Entry;

use crate::folder::*;

/// The families whose ids the code puts together, as `FAMILY-NAME`.
const FAMILIES: &str = "author capacity compass datum drawn flow formula ground heading help key layer mark method metric paper part period phase role shape source table unit word work";

/// Each id, or `id.attribute`, with its text as the parser sees it.
fn messages(language: &str) -> BTreeMap<String, String> {
    let resource =
        fluent_syntax::parser::parse(std::fs::read_to_string(project(&format!("data/words/{language}.ftl"))).unwrap())
            .unwrap();
    let mut all = BTreeMap::new();
    for message in
        resource.body.iter().filter_map(|entry| if let Entry::Message(message) = entry { Some(message) } else { None })
    {
        assert!(
            all.insert(message.id.name.clone(), format!("{:?}", message.value)).is_none(),
            "{} repeats",
            message.id.name
        );
        all.extend(
            message
                .attributes
                .iter()
                .map(|part| (format!("{}.{}", message.id.name, part.id.name), format!("{:?}", part.value))),
        );
    }
    all
}

/// Each call in the source: what stands before it, its id, and the names of its variables.
fn calls() -> Vec<(String, String, BTreeSet<String>)> {
    let mut pending = ["src", "qgis"].map(|folder| PathBuf::from(project(folder))).to_vec();
    let mut all = Vec::new();
    while let Some(path) = pending.pop() {
        pending.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
        let code: String = std::fs::read_to_string(&path).unwrap_or_default().split_whitespace().collect();
        let opening = match path.extension().and_then(|extension| extension.to_str()) {
            Some("rs") => "say!(\"",
            Some("py") => "say(\"",
            _ => "t(\"",
        };
        for (at, _) in code
            .match_indices(opening)
            .filter(|(at, _)| opening.len() > 3 || !code[..*at].ends_with(char::is_alphabetic))
        {
            let (id, rest) = code[at + opening.len()..].split_once('"').unwrap();
            let mut depth = 0;
            let outermost = rest.chars().map_while(|c| {
                depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
                (depth >= 0).then_some(if depth == 0 { c } else { ' ' })
            });
            let names =
                String::from_iter(outermost).split(',').map(|given| given.split('=').next().unwrap().into()).collect();
            all.push((
                code[..at].chars().rev().take(9).collect::<Vec<_>>().into_iter().rev().collect(),
                id.into(),
                names,
            ));
        }
    }
    all
}

#[test]
fn every_message_is_in_every_language_and_gets_its_variables() {
    let [english, japanese] = ["en", "ja"].map(messages);
    let calls = calls();
    assert!(english.keys().eq(japanese.keys()) && calls.len() > 500);
    for (before, id, given) in &calls {
        let remedy = format!("{id}.remedy");
        assert!(english.contains_key(id), "{id} is missing");
        assert!(
            english.contains_key(&remedy)
                || !["refuse(", "refusal(", ":failure("].iter().any(|call| before.ends_with(call)),
            "{id} has no remedy"
        );
        for text in [&english, &japanese].into_iter().flat_map(|all| [all.get(id), all.get(&remedy)]).flatten() {
            for variable in text.split("VariableReference { id: Identifier { name: \"").skip(1) {
                assert!(given.contains(variable.split('"').next().unwrap()), "{id} lacks a variable of {text}");
            }
        }
    }
    for id in english
        .keys()
        .filter(|id| !id.contains('.') && !FAMILIES.split(' ').any(|family| id.starts_with(&format!("{family}-"))))
    {
        assert!(calls.iter().any(|call| call.1 == *id), "{id} is not used");
    }
}

fn is_japanese(text: &str) -> bool {
    text.contains(|c| ('\u{3040}'..='\u{9fff}').contains(&c))
}

#[test]
fn every_key_and_option_is_described_in_japanese() {
    let folder = Folder::new();
    let schema = folder.run("schema --language ja").out;
    schema
        .lines()
        .filter(|line| line.contains("\"description\": \""))
        .for_each(|line| assert!(is_japanese(line), "{line}"));
    let overview = folder.run("--language ja --help").out;
    let commands = overview
        .lines()
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|word| word.starts_with(char::is_alphabetic) && *word != "help");
    for command in commands {
        let help = folder.run(&format!("{command} --help --language=ja")).out;
        assert!(help.lines().all(|line| is_japanese(line) || line.is_empty()), "{help}");
    }
}

#[test]
fn the_terminal_follows_the_flag_or_else_the_locale_and_scripts_see_no_change() {
    let folder = Folder::with(&[HEAD, &MACHINE.replace("delta_l_db = 5", ""), HOUSE]);
    let in_japan =
        |arguments: &str| Ran::of(folder.command(PROGRAM).env("LC_ALL", "ja_JP.UTF-8").args(arguments.split(' ')));
    assert_says(&in_japan("check s.toml").err, &["警告: machine のΔLは 5 dB と仮定しました。delta_l_db"]);
    assert_says(&in_japan("check s.toml --language en").err, &["warning: ΔL is assumed"]);
    assert_says(&in_japan("explain s.toml --receiver house").out, &["音響パワーレベル", "距離減衰"]);
    let json = "explain s.toml --receiver house --json";
    assert_eq!(in_japan(json).out, folder.run(json).out);
    for (arguments, part) in [
        ("run s.toml", "が必要です"),
        ("check absent.toml", "を開けません"),
        ("plan s.toml --out o --confidence 2", "0.5 以上"),
    ] {
        let ran = in_japan(arguments);
        assert_eq!(ran.status, 2);
        assert_says(&ran.err, &["エラー: ", part, "対処: "]);
    }
    in_japan("init site").succeeded();
    assert_says(&folder.read("site/scenario.toml"), &["language = \"ja\"", "# 以下の数値はすべて例です"]);
    folder.run("run site/scenario.toml --out site/out --outputs receivers");
    assert!(folder.read("site/out/receivers.csv").contains("level_db,limit_db,margin_db\nbase,民家,"));
}
