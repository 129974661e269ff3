//! `workspace/executeCommand`: reads a command's argument, and passes it to its handler.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams};

use crate::extensions::{self, Document, SteerArguments, StopArguments};
use crate::features::{models, test_list};
use crate::handle::Handle;
use crate::run;

pub async fn execute(session: &Handle, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let given = params
        .arguments
        .into_iter()
        .next()
        .filter(|given| !given.is_null())
        .unwrap_or(json!({}));
    Ok(Some(match params.command.as_str() {
        extensions::RUN => json!(run::run(session, argument(given)?).await?),
        extensions::VIEW => json!(run::view(session, argument(given)?).await?),
        extensions::STATE_CHART => json!(run::state_chart(session, argument(given)?).await?),
        extensions::STOP => {
            let StopArguments { id } = argument(given)?;
            session.tell(move |session| session.runs.stop(id));
            Value::Null
        }
        extensions::STEER => {
            let SteerArguments { id, command } = argument(given)?;
            session
                .ask(move |session| session.runs.steer(id, command))
                .await?;
            Value::Null
        }
        extensions::MODELS => {
            let Document { uri } = argument(given)?;
            session.tell(|session| session.workspace.reread_changed_files());
            json!(
                session
                    .read(move |snapshot| models::containing(snapshot, &uri))
                    .await?
            )
        }
        extensions::TESTS => json!(
            session
                .read(|snapshot| Ok(test_list::all(snapshot)))
                .await?
        ),
        extensions::TEST => json!(run::test(session, argument(given)?).await?),
        extensions::APPLY_EDIT => {
            let params: ApplyWorkspaceEditParams = argument(given)?;
            session.tell(move |session| _ = session.outbox.request::<ApplyWorkspaceEdit>(params));
            Value::Null
        }
        other => return Err(Error::invalid_params(format!("unknown command `{other}`"))),
    }))
}

fn argument<T: DeserializeOwned>(given: Value) -> Result<T> {
    serde_json::from_value(given)
        .map_err(|error| Error::invalid_params(format!("the command's argument is unfit: {error}")))
}
