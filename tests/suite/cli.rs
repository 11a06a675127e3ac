//! The command, as a user runs it.

mod backend;
mod dependencies;
mod inputs;

use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

pub struct Output {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Output {
    pub fn records(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_underlink"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn drain(pipe: Option<impl Read + Send + 'static>) -> thread::JoinHandle<String> {
    thread::spawn(|| pipe.map_or(String::new(), |pipe| std::io::read_to_string(pipe).unwrap()))
}

/// Fails if the child takes minutes.
fn finish(mut child: Child, input: Vec<u8>) -> Output {
    let (mut stdin, deadline) = (child.stdin.take().unwrap(), Instant::now() + Duration::from_secs(300));
    thread::spawn(move || stdin.write_all(&input));
    let (out, err) = (drain(child.stdout.take()), drain(child.stderr.take()));
    while child.try_wait().unwrap().is_none() && Instant::now() < deadline {
        thread::sleep(Duration::from_millis(2));
    }
    child.kill().unwrap();
    let status = child.wait().unwrap().code().expect("the command ends by itself");
    Output { status, out: out.join().unwrap(), err: err.join().unwrap() }
}

pub fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> Output {
    finish(command(arguments).spawn().unwrap(), input.into())
}

#[test]
fn the_first_example_draws_a_diagram() {
    let lines = ["Alice    loves    Bob", "  n    n.r s n.l   n", "  ╰─────╯  │  ╰────╯"];
    assert_eq!(run(&["parse", "Alice loves Bob"], "").out.lines().take(3).collect::<Vec<_>>(), lines);
}

#[test]
fn a_bad_line_does_not_cost_the_others_their_answers() {
    let input = r#"{"words":["a","b"],"types":["n","n.r s"]}
{"id":"bad","words":["a"],"types":["n.x"]}

{"id":7.0,"words":["a"],"types":["n"]}"#;
    let output = run(&["parse", "--format", "json", "--count"], input);
    let records = output.records();
    assert_eq!(output.status, 2);
    assert!(output.err.starts_with("error: <stdin>:2:40: in the type `n.x`"), "{}", output.err);
    assert_eq!(records[0]["parses"], json!([{"log_weight":0.0,"types":["n","n.r s"],"links":[[0,1]],"target":"s"}]));
    assert_eq!(records.iter().map(|r| &r["id"]).collect::<Vec<_>>(), [&json!(1), &json!("bad"), &json!(7.0)]);
    assert_eq!((&records[1]["accepted"], &records[1]["error"]["kind"]), (&Value::Null, &json!("input")));
    assert_eq!((&records[2]["accepted"], &records[2]["count"]), (&json!(false), &json!("0")));
}

#[test]
fn the_exit_status_tells_rejection_from_error() {
    assert_eq!(run(&["reduce", "n n"], "").status, 0);
    assert_eq!(run(&["reduce", "n n", "--check"], "").status, 1);
    assert_eq!(run(&["reduce", "n n.r", "--target", "1", "--check"], "").status, 0);
    assert_eq!(run(&["reduce", "a | b.r s", "--order", "a <= b", "--check"], "").status, 0);
    assert_eq!(run(&["parse", "-g", "missing.pg", "a"], "").status, 2);
    assert_eq!(run(&["parse", "--nonsense"], "").status, 2);
}

fn conjunctions(n: usize) -> String {
    format!("n {} | n.r s\n", "| n.r n n.l | n ".repeat(n))
}

#[test]
fn output_does_not_depend_on_threads() {
    let input: String = (0..60).map(|i| conjunctions(i % 9)).collect();
    let with = |threads| run(&["reduce", "--all", "--count", "--format", "json", "--threads", threads], input.as_str());
    let one = with("1");
    assert_eq!(one.out, with("5").out);
    for record in one.records() {
        assert_eq!(record["count"], record["parses"].as_array().unwrap().len().to_string());
        assert_eq!(record["accepted"], true);
    }
}

#[test]
fn all_streams_and_a_closed_pipe_ends_it_quietly() {
    let arguments = ["reduce", "--all", "--format", "json", "--timeout", "200", &conjunctions(60), &conjunctions(61)];
    let mut child = command(&arguments).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut vec![0; 300_000]).unwrap();
    let output = finish(child, Vec::new());
    assert_eq!((output.status, output.err.len()), (0, 0));
}

#[test]
#[cfg(unix)]
fn messages_spell_out_hidden_characters() {
    const HIDDEN: [char; 6] = ['\u{1b}', '\r', '\u{9b}', '\u{61c}', '\u{202e}', '\u{2067}'];
    let (folder, name) = (tempfile::tempdir().unwrap(), String::from_iter(HIDDEN));
    let path = |extension: &str| format!("{}/{name}.{extension}", folder.path().display());
    let (missing, slip, bad, flag) = (path("pg"), path("cfg"), path("jsonl"), format!("--{name}"));
    std::fs::write(&slip, "S -> 'a' | Undefined").unwrap();
    std::fs::write(&bad, r#"{"words":["a"],"types":["n.x"]}"#).unwrap();
    for arguments in [
        &["parse", "-g", &missing, "a"][..],
        &["parse", "-g", &slip, "a"],
        &["parse", "-i", &bad, "--format", "json"],
        &["parse", "--engine", &name],
        &["parse", &flag],
        &[&name],
    ] {
        let Output { out, err, .. } = run(arguments, "");
        assert!(err.contains(r"\u{1b}\r\u{9b}\u{61c}\u{202e}\u{2067}"), "{err:?}");
        assert!(!err.contains(HIDDEN) && !out.contains(HIDDEN), "{err:?} {out:?}");
    }
    assert_eq!(underlink::Grammar::open(&missing).unwrap_err().file(), Some(missing.as_str()));
}

#[test]
fn more_types_for_each_word_give_more_parses() {
    let count = |flags: &[&str]| {
        let arguments = ["parse", "-g", "english-small", "--count", "--format", "json", "Alice runs"];
        run(&[&arguments, flags].concat(), "").records()[0]["count"].as_str().unwrap().parse::<u64>().unwrap()
    };
    assert!(count(&[]) < count(&["--types-per-word", "40"]));
    let refused = run(&["parse", "-g", "-", "--types-per-word", "40", "a"], "a : s");
    assert!(refused.err.starts_with("error: --types-per-word: only a model"), "{}", refused.err);
}
