//! What no client can bring about on purpose: a panic, and work that is under way at an edit.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use salsa::Database;
use serde_json::json;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types::{TextDocumentItem, Url};

use super::handle::Handle;
use super::transport::Writer;

fn start() -> Handle {
    let (service, _) = super::start_session(
        &Writer::start().unwrap(),
        &tokio::runtime::Handle::current(),
    )
    .unwrap();
    let session = service.inner().session.clone();
    // So that nothing is written to the test's standard output.
    session.tell(|session| session.client.pulls_diagnostics = true);
    for name in ["asked", "other"] {
        let document = TextDocumentItem::new(uri(name), "tbsl".into(), 1, "List a;".into());
        session.tell(move |session| session.workspace.open(document));
    }
    session
}

fn uri(name: &str) -> Url {
    Url::parse(&format!("untitled:{name}")).unwrap()
}

/// Asks for the text of one document, and edits another, or the same, while that is under way.
async fn overtake(edited: &str) -> Result<String> {
    let session = start();
    let (began, mut has_begun) = mpsc::unbounded_channel();
    let is_first_try = AtomicBool::new(true);
    let request = session.read_file(uri("asked"), move |snapshot, file| {
        if is_first_try.swap(false, Ordering::Relaxed) {
            began.send(()).unwrap();
            loop {
                snapshot.db.unwind_if_revision_cancelled();
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        Ok(file.text(&snapshot.db).to_string())
    });
    let change = json!({"textDocument": {"uri": uri(edited), "version": 2}, "contentChanges": [{"text": "List b;"}]});
    let edit = async {
        has_begun.recv().await;
        session.tell(|session| {
            session
                .workspace
                .change(serde_json::from_value(change).unwrap(), session.client.unit)
        });
    };
    tokio::join!(request, edit).0
}

#[tokio::test]
async fn an_edit_cancels_a_request_about_its_document() {
    assert_eq!(
        overtake("asked").await.unwrap_err().code,
        ErrorCode::ContentModified
    );
}

#[tokio::test]
async fn a_request_about_another_document_starts_again() {
    assert_eq!(overtake("other").await.unwrap(), "List a;");
}

#[tokio::test]
async fn a_panic_costs_its_request_alone() {
    let session = start();
    let in_analysis = session
        .read::<()>(|_| panic!("on purpose"))
        .await
        .unwrap_err();
    assert_eq!(
        (
            in_analysis.code,
            in_analysis.message.ends_with("on purpose")
        ),
        (ErrorCode::InternalError, true)
    );
    let in_the_session = session
        .ask::<()>(|_| panic!("on purpose"))
        .await
        .unwrap_err();
    assert_eq!(in_the_session.code, ErrorCode::InternalError);
    let length = session
        .read_file(uri("asked"), |snapshot, file| {
            Ok(file.text(&snapshot.db).len())
        })
        .await;
    assert_eq!(length, Ok(7));
}

/// A database never gives the same ID to two files, so IDs that come again show that it was freed.
#[tokio::test]
async fn closed_documents_do_not_pile_up() {
    let session = start();
    let text = format!("/*{}*/", " ".repeat(2000));
    let mut ids = std::collections::HashSet::new();
    for number in 0..300 {
        let name = uri(&number.to_string());
        let document = TextDocumentItem::new(name.clone(), "tbsl".into(), 1, text.clone());
        session.tell(move |session| session.workspace.open(document));
        let id = session.read_file(name.clone(), |_, file| Ok(Some(file)));
        ids.insert(id.await.unwrap().unwrap());
        session.tell(move |session| session.workspace.close(&name));
    }
    assert!(ids.len() < 100, "{}", ids.len());
}
