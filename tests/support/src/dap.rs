//! A client of the debug adapter.

use std::collections::VecDeque;
use std::path::Path;
use std::process::Command;

use serde_json::{Value, json};

use crate::Wire;

pub struct Debugger {
    pub wire: Wire,
    /// What the model has printed.
    pub output: String,
    /// What the adapter has written to the console.
    pub console: String,
    /// The last `stopped` event's body.
    pub stop: Value,
    program: Value,
    sequence: u64,
    events: VecDeque<Value>,
}

impl Debugger {
    /// An adapter that has been initialised, for debugging `program`.
    pub fn start(binary: &Path, program: &Path) -> Self {
        let mut debugger = Self {
            wire: Wire::start(Command::new(binary).arg("dap")),
            output: String::new(),
            console: String::new(),
            stop: Value::Null,
            program: json!(program),
            sequence: 0,
            events: VecDeque::new(),
        };
        debugger.ask("initialize", json!({ "adapterID": "simlens" }));
        debugger.wait_for(&["initialized"]);
        debugger
    }

    /// `settings` are the arguments of `launch`, but for `program`.
    pub fn launch(&mut self, mut settings: Value) -> Result<Value, String> {
        settings["program"] = self.program.clone();
        self.request("launch", settings)
    }

    /// Gives the breakpoints as the adapter has placed them.
    pub fn set_breakpoints(&mut self, breakpoints: Value) -> Value {
        let arguments = json!({ "source": { "path": self.program }, "breakpoints": breakpoints });
        self.ask("setBreakpoints", arguments)["breakpoints"].take()
    }

    /// Sends a request that moves the run, and gives the reason for the next stop, or `terminated`.
    #[track_caller]
    pub fn go(&mut self, command: &str) -> String {
        self.ask(command, json!({ "threadId": self.stop["threadId"] }));
        let mut event = self.wait_for(&["stopped", "terminated"]);
        self.stop = event["body"].take();
        self.stop["reason"].as_str().unwrap_or("terminated").into()
    }

    /// Of the thread that has stopped, the innermost first.
    pub fn frames(&mut self) -> Vec<Value> {
        list(
            self.ask("stackTrace", json!({ "threadId": self.stop["threadId"] }))["stackFrames"]
                .take(),
        )
    }

    pub fn line(&mut self) -> u64 {
        self.frames()[0]["line"].as_u64().unwrap()
    }

    pub fn scopes(&mut self) -> Vec<Value> {
        let frame = self.frames()[0]["id"].take();
        list(self.ask("scopes", json!({ "frameId": frame }))["scopes"].take())
    }

    /// Of a scope or a variable.
    pub fn children(&mut self, parent: &Value) -> Vec<Value> {
        let arguments = json!({ "variablesReference": parent["variablesReference"] });
        list(self.ask("variables", arguments)["variables"].take())
    }

    pub fn evaluate(&mut self, expression: &str) -> Result<String, String> {
        let frame = self.frames()[0]["id"].take();
        let body = self.request(
            "evaluate",
            json!({ "expression": expression, "frameId": frame }),
        )?;
        Ok(body["result"].as_str().unwrap().into())
    }

    /// The body of the response to a request that must succeed.
    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        match self.request(command, arguments) {
            Ok(body) => body,
            Err(message) => panic!("{command}: {message}"),
        }
    }

    #[track_caller]
    pub fn request(&mut self, command: &str, arguments: Value) -> Result<Value, String> {
        self.sequence += 1;
        self.wire.send(&json!({ "seq": self.sequence, "type": "request", "command": command, "arguments": arguments }));
        loop {
            let mut message = self.wire.receive();
            if message["request_seq"] != self.sequence {
                self.note(message);
            } else if message["success"] == true {
                return Ok(message["body"].take());
            } else {
                return Err(message["message"].as_str().unwrap().into());
            }
        }
    }

    /// The next event with one of these names. Those before it are dropped.
    #[track_caller]
    pub fn wait_for(&mut self, names: &[&str]) -> Value {
        loop {
            match self.events.pop_front() {
                Some(event) if names.iter().any(|name| event["event"] == *name) => return event,
                Some(_) => {}
                None => self.note(self.wire.receive()),
            }
        }
    }

    fn note(&mut self, event: Value) {
        match (
            event["body"]["output"].as_str(),
            event["body"]["category"] == "stdout",
        ) {
            (Some(text), true) => self.output += text,
            (Some(text), false) => self.console += text,
            (None, _) => {}
        }
        self.events.push_back(event);
    }
}

fn list(array: Value) -> Vec<Value> {
    serde_json::from_value(array).expect("a list")
}
