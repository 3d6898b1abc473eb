//! A file as an editor names it and counts in it: by URI, and in UTF-16 code units.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value, json};
use tombac_msl::Source;
use tombac_msl::editor::Position;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b':').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub struct Document {
    pub source: Source,
    text: String,
}

impl Document {
    pub fn new(uri: &str, text: &str) -> Self {
        Self::of(Source::new(path_of(uri), text))
    }

    pub fn of(source: Source) -> Self {
        Self { text: source.text(), source }
    }

    /// The place that the protocol's `position` stands for.
    pub fn position(&self, position: &Value) -> Option<Position> {
        let line = usize::try_from(position["line"].as_u64()?).ok()?;
        let wanted = position["character"].as_u64()?;
        let ends = self.text.split('\n').nth(line)?.chars().scan(0, |units, letter| {
            *units += letter.len_utf16() as u64;
            Some(*units)
        });
        Some(Position { line, column: ends.take_while(|&end| end <= wanted).count() })
    }

    /// The protocol's range for the word, or the one character, that starts `at`.
    pub fn word_range(&self, at: Position) -> Value {
        let line = self.text.split('\n').nth(at.line).unwrap_or_default();
        let word = line.chars().skip(at.column).take_while(|&it| it.is_alphanumeric() || it == '_');
        let [start, end] = [at.column, at.column + word.count().max(1)].map(|column| {
            let character: usize = line.chars().take(column).map(char::len_utf16).sum();
            json!({ "line": at.line, "character": character })
        });
        json!({ "start": start, "end": end })
    }
}

/// A document that is no file, such as one that was never saved, is named by its URI.
fn path_of(uri: &str) -> PathBuf {
    let Some(path) = uri.strip_prefix("file://") else { return uri.into() };
    let path = percent_decode_str(path).decode_utf8_lossy();
    // On Windows the URI has a slash before the drive's letter.
    path.strip_prefix('/').filter(|_| cfg!(windows)).unwrap_or(&path).into()
}

pub fn uri_of(path: &Path) -> String {
    let text = path.to_string_lossy();
    if !path.exists() && !path.is_absolute() {
        return text.into_owned();
    }
    // An editor would open `a/../b.h` as another document than `b.h`.
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match part {
            std::path::Component::ParentDir => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    let text = plain.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(text.trim_start_matches('/'), ESCAPED))
}
