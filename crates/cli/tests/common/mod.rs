//! A temporary folder in which to run the command.

#![allow(dead_code, reason = "each test file uses a part of this")]

use std::fs;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("paper.csv", ",1,2,3\n1,4,-1,-1\n2,-1,4,-3\n3,-1,-2,5\n");
        folder.write("rates.csv", "from,to,rate\n=a,b\u{1b}\u{9b},1\nb\u{1b}\u{9b},=a,3\n");
        folder.run("generate uniform -n 14 -o dense.mtx", 0);
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_arbdet"));
        command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// Standard output and standard error, after checking the exit status.
    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> (String, String) {
        streams(self.command(arguments).output().unwrap(), status)
    }

    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{arguments} --json"), 0).0).unwrap()
    }
}

#[track_caller]
pub fn streams(output: Output, status: i32) -> (String, String) {
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{errors}");
    assert!(!out.chars().chain(errors.chars()).any(|c| c.is_control() && c != '\n'));
    (out, errors)
}

#[track_caller]
pub fn assert_near(value: &Value, expected: f64) {
    let found: f64 = value.as_str().unwrap().parse().unwrap();
    assert!((found / expected - 1.0).abs() < 1e-13, "{found} is not {expected}");
}
