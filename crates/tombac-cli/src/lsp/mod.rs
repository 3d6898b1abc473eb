//! `tombac lsp`: a language server for MSL, on standard input and output.

mod document;

use std::collections::BTreeMap;
use std::error::Error;
use std::io;
use std::path::Path;

use clap::Args;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};
use tombac_msl::editor::{self, Description, Position};
use tombac_msl::{Diagnostic, FileSystem, IncludeResolver, Library, Options, Severity, Source};

use self::document::{Document, uri_of};
use crate::failure::Failure;
use crate::sources::Flags;

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    flags: Flags,
    /// Editors pass this; the server always uses standard input and output
    #[arg(long, hide = true)]
    stdio: bool,
}

/// The editor sends a document's whole text at each change.
const FULL_TEXT: u32 = 1;

impl Lsp {
    pub fn run(self) -> Result<(), Failure> {
        let (connection, threads) = Connection::stdio();
        let mut server = Server { options: self.flags.options(), documents: BTreeMap::new() };
        let served = server.serve(connection).and_then(|()| Ok(threads.join()?));
        served.map_err(|error| {
            eprintln!("error: the connection to the editor failed: {error}");
            Failure::Reported
        })
    }
}

struct Server {
    options: Options,
    /// The open documents, by URI.
    documents: BTreeMap<String, Document>,
}

impl Server {
    fn serve(&mut self, connection: Connection) -> Result<(), Box<dyn Error>> {
        connection.initialize(json!({
            "textDocumentSync": { "openClose": true, "change": FULL_TEXT, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
        }))?;
        let publish = |uri: &str, diagnostics: Vec<Value>| {
            let parameters = json!({ "uri": uri, "diagnostics": diagnostics });
            let method = "textDocument/publishDiagnostics".into();
            connection.sender.send(Notification::new(method, parameters).into())
        };
        let mut is_stale = false;
        for message in &connection.receiver {
            match message {
                Message::Request(request) if connection.handle_shutdown(&request)? => break,
                Message::Request(request) => connection.sender.send(self.answer(request).into())?,
                Message::Notification(Notification { method, params }) => {
                    let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
                    is_stale |= self.follow(&method, uri, &params);
                    if method == "textDocument/didClose" {
                        publish(uri, Vec::new())?;
                    }
                }
                Message::Response(_) => {}
            }
            // Changes that came during one check are all taken in before the next. Every document
            // is checked again, since it may include the one that changed.
            if is_stale && connection.receiver.is_empty() {
                is_stale = false;
                for (uri, document) in &self.documents {
                    publish(uri, self.check(document))?;
                }
            }
        }
        Ok(())
    }

    /// Keeps the open documents as the editor has them, and tells whether any may have changed.
    fn follow(&mut self, method: &str, uri: &str, parameters: &Value) -> bool {
        let text = match method {
            "textDocument/didOpen" => &parameters["textDocument"]["text"],
            "textDocument/didChange" => {
                let changes = parameters["contentChanges"].as_array();
                changes
                    .and_then(|changes| changes.last())
                    .map_or(&Value::Null, |last| &last["text"])
            }
            "textDocument/didClose" => return self.documents.remove(uri).is_some(),
            _ => return method == "textDocument/didSave",
        };
        let Some(text) = text.as_str() else { return false };
        self.documents.insert(uri.to_owned(), Document::new(uri, text));
        true
    }

    fn check(&self, document: &Document) -> Vec<Value> {
        let library = Library::new(std::slice::from_ref(&document.source), &self.options, self);
        let found = library.as_ref().map_or_else(|errors| errors, Library::warnings);
        found.iter().filter_map(|diagnostic| in_document(diagnostic, document)).collect()
    }

    fn answer(&self, Request { id, method, params }: Request) -> Response {
        let result = match method.as_str() {
            "textDocument/hover" => self.describe(&params).map(|Description { text, .. }| {
                json!({ "contents": { "kind": "markdown", "value": format!("```cpp\n{text}\n```") } })
            }),
            "textDocument/definition" => self.describe(&params).and_then(|description| {
                let (file, position) = description.declaration?;
                let target = Document::of(self.read(file.as_ref()).ok()??);
                Some(json!({ "uri": uri_of(&target.source.path), "range": target.word_range(position) }))
            }),
            _ => {
                let message = format!("tombac doesn't answer {method}");
                return Response::new_err(id, ErrorCode::MethodNotFound as i32, message);
            }
        };
        Response::new_ok(id, result)
    }

    fn describe(&self, parameters: &Value) -> Option<Description> {
        let document = self.documents.get(parameters["textDocument"]["uri"].as_str()?)?;
        let at = document.position(&parameters["position"])?;
        editor::describe(&document.source, &self.options, self, at)
    }
}

/// An open header is read as the editor has it, saved or not.
impl IncludeResolver for Server {
    fn read(&self, path: &Path) -> io::Result<Option<Source>> {
        let real = path.canonicalize().ok();
        let is_it = |source: &&Source| {
            source.path == path || real.is_some() && source.path.canonicalize().ok() == real
        };
        match self.documents.values().map(|document| &document.source).find(is_it) {
            Some(open) => Ok(Some(Source::new(path, open.bytes.clone()))),
            None => FileSystem.read(path),
        }
    }
}

/// A diagnostic as the protocol has it. An error in a header is shown on the document's first line,
/// and a warning there is left to the header itself.
fn in_document(diagnostic: &Diagnostic, document: &Document) -> Option<Value> {
    let Diagnostic { severity, message, file, line, column, .. } = diagnostic;
    let is_error = *severity == Severity::Error;
    let (at, message) = if Path::new(file) == document.source.path {
        let [line, column] = [line, column].map(|number| number.saturating_sub(1) as usize);
        (Position { line, column }, message.clone())
    } else {
        let place = if file.is_empty() { String::new() } else { format!("{file}:{line}: ") };
        is_error.then(|| (Position { line: 0, column: 0 }, place + message))?
    };
    Some(json!({
        "range": document.word_range(at),
        "severity": if is_error { 1 } else { 2 },
        "source": "tombac",
        "message": message,
    }))
}
