//! The responses and events that the adapter sends, with the fields of the Debug Adapter Protocol
//! that it uses. The arguments of each request are declared where it is served.

use serde::Serialize;

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum Message {
    Response(Response),
    Event(Event),
}

#[derive(Serialize)]
pub struct Response {
    pub request_seq: i64,
    pub command: String,
    pub success: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip_serializing_if = "Body::is_none")]
    pub body: Body,
}

/// The body of a response, or why the request failed.
pub type Reply = Result<Body, String>;

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub enum Body {
    None,
    /// The protocol requires a body in a failed response, though none of its fields.
    Error {},
    Capabilities(Capabilities),
    Continue {
        all_threads_continued: bool,
    },
    Threads {
        threads: Vec<Thread>,
    },
    StackTrace {
        stack_frames: Vec<StackFrame>,
        total_frames: usize,
    },
    Scopes {
        scopes: Vec<Scope>,
    },
    Variables {
        variables: Vec<Variable>,
    },
    Evaluate {
        result: String,
        #[serde(flatten)]
        structure: Structure,
    },
    Breakpoints {
        breakpoints: Vec<Breakpoint>,
    },
    BreakpointLocations {
        breakpoints: Vec<Location>,
    },
    DataBreakpointInfo {
        data_id: Option<String>,
        description: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        access_types: Option<[&'static str; 1]>,
    },
    Source {
        content: String,
    },
    ExceptionInfo {
        exception_id: &'static str,
        description: String,
        break_mode: &'static str,
    },
}

impl Body {
    fn is_none(&self) -> bool {
        matches!(self, Self::None)
    }
}

#[derive(Serialize)]
#[serde(
    tag = "event",
    content = "body",
    rename_all = "camelCase",
    rename_all_fields = "camelCase"
)]
pub enum Event {
    Initialized,
    Stopped {
        reason: &'static str,
        thread_id: u32,
        all_threads_stopped: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        description: Option<String>,
        #[serde(skip_serializing_if = "Vec::is_empty")]
        hit_breakpoint_ids: Vec<u64>,
    },
    Continued {
        thread_id: u32,
        all_threads_continued: bool,
    },
    Breakpoint {
        reason: &'static str,
        breakpoint: Breakpoint,
    },
    Output {
        category: Category,
        output: String,
    },
    Exited {
        exit_code: u8,
    },
    Terminated,
    /// An update for the run view, in the form that `simlens-record` gives it.
    #[serde(rename = "simlens/view")]
    View {
        update: serde_json::Value,
    },
}

/// Where a text belongs in the debug console.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Category {
    /// What the debugger itself has to say.
    #[default]
    Console,
    Stdout,
    Stderr,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Capabilities {
    supports_configuration_done_request: bool,
    supports_conditional_breakpoints: bool,
    supports_hit_conditional_breakpoints: bool,
    supports_log_points: bool,
    supports_breakpoint_locations_request: bool,
    supports_data_breakpoints: bool,
    supports_evaluate_for_hovers: bool,
    supports_exception_info_request: bool,
    supports_delayed_stack_trace_loading: bool,
    supports_step_back: bool,
    supports_terminate_request: bool,
}

pub const CAPABILITIES: Capabilities = Capabilities {
    supports_configuration_done_request: true,
    supports_conditional_breakpoints: true,
    supports_hit_conditional_breakpoints: true,
    supports_log_points: true,
    supports_breakpoint_locations_request: true,
    supports_data_breakpoints: true,
    supports_evaluate_for_hovers: true,
    supports_exception_info_request: true,
    supports_delayed_stack_trace_loading: true,
    supports_step_back: true,
    supports_terminate_request: true,
};

#[derive(Serialize)]
pub struct Thread {
    pub id: u32,
    pub name: String,
}

/// A line and a column, counted as the client counts them.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Location {
    pub line: u32,
    pub column: u32,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Source {
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// Stands for a text that is not on disk, which the client then asks for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source_reference: Option<u32>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct StackFrame {
    pub id: u64,
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Source>,
    #[serde(flatten)]
    pub location: Location,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub presentation_hint: Option<&'static str>,
}

#[derive(Serialize)]
pub struct Scope {
    pub name: String,
    pub expensive: bool,
    #[serde(flatten)]
    pub structure: Structure,
}

#[derive(Serialize)]
pub struct Variable {
    pub name: String,
    pub value: String,
    #[serde(flatten)]
    pub structure: Structure,
}

/// The type and the children of a scope, a variable or a result.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Structure {
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub type_name: Option<String>,
    /// 0 if there are no children.
    pub variables_reference: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub indexed_variables: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub named_variables: Option<usize>,
}

#[derive(Serialize)]
pub struct Breakpoint {
    pub id: u64,
    pub verified: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<u32>,
}
