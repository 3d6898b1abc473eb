//! `tombac lsp`, spoken to as an editor would.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::{Folder, assert_contains};

const HEADER: &str = "#define COUNT 4\nstruct Light { float power; float3 place; bool on; };\n";
const SHADER: &str = "#include \"../my lights.h\"
using namespace metal;
float dim(float x) { return x / 2; }
half dim(half x) { return x; }
template <class T> kernel void sum(device T* all) { /* 😀 */ T total = all[COUNT]; *all = total; }
template [[host_name(\"sum_half\")]] kernel void sum<half>(device half*);
kernel void k(device Light* lights) { lights[0].power = dim(length(lights[1].place)); }
";

struct Editor {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn start() -> Self {
        let folder = Folder::with(&[("my lights.h", HEADER), ("src/a.metal", "")]);
        let mut server = Command::new(env!("CARGO_BIN_EXE_tombac"));
        server.args(["lsp", "--stdio"]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = server.spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut editor = Self { folder, server, output };
        let abilities = editor.ask("initialize", json!({ "capabilities": {} }));
        assert_eq!(abilities["result"]["capabilities"]["hoverProvider"], true);
        editor.tell("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        let path = self.folder.path(name).to_string_lossy().replace('\\', "/").replace(' ', "%20");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        let message = Message::from(Notification::new(method.into(), parameters));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// The next message of the server's that `is_wanted`.
    fn hear(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let messages = std::iter::from_fn(|| Message::read(&mut self.output).unwrap());
        messages.map(|message| json!(message)).find(is_wanted).expect("the server is running")
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        let message = Message::from(Request::new(1.into(), method.into(), parameters));
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
        self.hear(|message| message["id"] == 1)
    }

    /// Gives a document its text, and returns the diagnostics of `src/a.metal`.
    fn write(&mut self, name: &str, text: &str, is_open: bool) -> Value {
        let (uri, shader) = (self.uri(name), self.uri("src/a.metal"));
        if is_open {
            let change =
                json!({ "textDocument": { "uri": uri }, "contentChanges": [{ "text": text }] });
            self.tell("textDocument/didChange", change);
        } else {
            self.tell(
                "textDocument/didOpen",
                json!({ "textDocument": { "uri": uri, "text": text } }),
            );
        }
        self.hear(|message| message["params"]["uri"] == shader)["params"]["diagnostics"].clone()
    }

    /// Asks about the place in `SHADER` where `words` start.
    fn point(&mut self, method: &str, words: &str) -> Value {
        let before = &SHADER[..SHADER.find(words).unwrap()];
        let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": character });
        let at =
            json!({ "textDocument": { "uri": self.uri("src/a.metal") }, "position": position });
        self.ask(&format!("textDocument/{method}"), at)["result"].clone()
    }

    fn quit(mut self) {
        self.ask("shutdown", Value::Null);
        self.tell("exit", Value::Null);
        assert!(self.server.wait().unwrap().success());
    }
}

#[test]
fn diagnostics_follow_the_text_and_its_unsaved_headers() {
    let mut editor = Editor::start();
    assert_eq!(editor.write("src/a.metal", SHADER, false), json!([]));
    let found = editor.write("src/a.metal", "/* 😀 */ int f() { return nothing; }", true);
    let range =
        json!({ "start": { "line": 0, "character": 26 }, "end": { "line": 0, "character": 33 } });
    assert_eq!((&found[0]["range"], &found[0]["severity"]), (&range, &json!(1)));

    assert_eq!(editor.write("src/a.metal", SHADER, true), json!([]));
    let found = editor.write("my lights.h", &HEADER.replace("power", "watts"), false);
    assert_contains(found[0]["message"].as_str().unwrap(), "no member named 'power'");
    assert_eq!(editor.ask("textDocument/rename", json!({}))["error"]["code"], -32601);
    editor.quit();
}

#[test]
fn hovering_shows_types_and_layouts() {
    let mut editor = Editor::start();
    // A mistake elsewhere leaves the rest known.
    editor.write("src/a.metal", &format!("{SHADER}float broken( {{"), false);
    for (words, parts) in [
        ("Light*", &["size 48, alignment 16", "4  12 bytes of padding", "16  float3 place"][..]),
        ("lights[0]", &["device Light * lights", "32  bool on"]),
        ("place))", &["float3 Light::place", "offset 16"]),
        ("dim(length", &["float dim(float)"]),
        ("length(", &["metal::length", "float3"]),
        ("total =", &["half total", "size 2"]),
        ("COUNT]", &["#define COUNT 4"]),
    ] {
        let hover = editor.point("hover", words);
        let text =
            hover["contents"]["value"].as_str().unwrap_or_else(|| panic!("{words}: {hover}"));
        parts.iter().for_each(|part| assert_contains(text, part));
    }
    assert_eq!(editor.point("hover", "return"), Value::Null);
    editor.quit();
}

#[test]
fn a_name_leads_to_its_definition() {
    let mut editor = Editor::start();
    editor.write("src/a.metal", SHADER, false);
    for (words, file, line, character) in [
        ("Light*", "my lights.h", 1, 7),
        ("place))", "my lights.h", 1, 35),
        ("COUNT]", "my lights.h", 0, 8),
        ("dim(length", "src/a.metal", 2, 6),
        ("total; }", "src/a.metal", 4, 63),
    ] {
        let found = editor.point("definition", words);
        assert_eq!(found["uri"], editor.uri(file), "{words}");
        assert_eq!(
            found["range"]["start"],
            json!({ "line": line, "character": character }),
            "{words}"
        );
    }
    assert_eq!(editor.point("definition", "length("), Value::Null);
    editor.quit();
}
