//! The debug adapter, written once over the driver of `simlens-model`.
//!
//! The model runs on this thread, and stands still by not returning from `Host::at_point`. Going
//! back restores a checkpoint and runs forward again, which gives the same run.

mod breakpoints;
mod client;
mod evaluator;
mod inbox;
mod inspection;
mod launch;
mod messages;
mod requests;
mod rewind;
mod session;
mod sources;

use simlens_model::Driver;

use breakpoints::Breakpoints;
use client::Client;
use inbox::{Inbox, Request};
use launch::Launched;
use messages::{Body, CAPABILITIES, Event};
use session::Session;
use sources::{Conventions, SourceArguments, Sources};

/// Serves one client on standard input and output. The process ends when the client leaves.
pub fn serve() -> ! {
    let client = Client::start();
    let inbox = Inbox::start(client.clone());
    let mut breakpoints = Breakpoints::default();
    let (launched, driver) = configure(&client, &inbox, &mut breakpoints);
    Session::new(&client, &inbox, launched, breakpoints).run(driver);
    loop {
        let request = inbox.next();
        let reply = match request.command.as_str() {
            "threads" => Ok(Body::Threads {
                threads: Vec::new(),
            }),
            "terminate" => Ok(Body::None),
            _ => Err("the run is over".into()),
        };
        client.respond(&request, reply);
    }
}

/// Serves requests until a model is launched and the breakpoints are set, in either order.
fn configure(client: &Client, inbox: &Inbox, breakpoints: &mut Breakpoints) -> (Launched, Driver) {
    let mut conventions = Conventions::default();
    let mut launched: Option<(Launched, Driver)> = None;
    let mut configured = false;
    loop {
        let request = inbox.next();
        let reply = match request.command.as_str() {
            "initialize" => request.arguments().map(|given| {
                conventions = given;
                Body::Capabilities(CAPABILITIES)
            }),
            "launch" => launch::launch(&request, conventions, client).map(|model| {
                breakpoints.place_again(&model.0.sources, client);
                launched = Some(model);
                Body::None
            }),
            "configurationDone" => {
                configured = true;
                Ok(Body::None)
            }
            "setBreakpoints" | "breakpointLocations" => match &launched {
                Some((launched, _)) => breakpoints.serve(&request, &launched.sources, 0),
                None => breakpoints.serve(&request, &provisional_sources(&request, conventions), 0),
            },
            _ => requests::serve_without_state(&request, breakpoints),
        };
        client.respond(&request, reply);
        match request.command.as_str() {
            "initialize" => client.event(Event::Initialized),
            "terminate" => client.event(Event::Terminated),
            _ => {}
        }
        if let Some(launched) = launched.take_if(|_| configured) {
            return launched;
        }
    }
}

/// Breakpoints may come before the launch. Until then, their file is taken for the model.
fn provisional_sources(request: &Request, conventions: Conventions) -> Sources {
    let named = request.arguments::<SourceArguments>().ok();
    let path = named
        .and_then(|named| named.name().path)
        .unwrap_or_default();
    launch::sources_of(&conventions.path(&path), conventions)
}
