//! NSURL, for files. Another kind of URL can be taken apart, and nothing reads it.

use std::path::Path;

use super::contents::hash_of;
use super::path;
use crate::bridge::*;

/// An `NSURL`.
#[objc("@interface NSURL : NSObject <NSCopying>")]
#[derive(Clone, PartialEq, Hash)]
pub struct Url {
    /// The scheme and the host, such as `file://`. It is empty for a bare path.
    origin: String,
    /// Without escapes, and without a slash at its end.
    #[objc("@property (readonly, copy) NSString *path")]
    path: String,
    #[objc("@property (readonly) BOOL hasDirectoryPath")]
    is_folder: bool,
    /// The query and the fragment.
    suffix: String,
}

fn escape(path: &str) -> String {
    let is_safe = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~!$&'()*+,=:@".contains(&byte);
    path.bytes()
        .map(|it| if is_safe(it) { char::from(it).into() } else { format!("%{it:02X}") })
        .collect()
}

fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes: Vec<u8> = pieces.next().unwrap_or_default().into();
    for piece in pieces {
        let byte = piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(byte.unwrap_or(b'%'));
        bytes.extend(piece[if byte.is_some() { 2 } else { 0 }..].bytes());
    }
    String::from_utf8_lossy(&bytes).into()
}

#[objc]
impl Url {
    /// The URL of a file or a folder. A relative path starts at the current folder.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let text = path.as_ref().display().to_string();
        Self::file_or_folder(text.clone(), text.ends_with('/') || path.as_ref().is_dir())
    }

    /// The path, without escapes.
    pub fn path(&self) -> &Path {
        Path::new(&self.path)
    }

    /// The path, unless the URL is for something other than a file.
    pub fn file_path(&self) -> Result<&Path, Failure> {
        const UNSUPPORTED_SCHEME: isize = 262;
        let refuse = || {
            Failure::new(format!("{} is not a file, and Tombac reads no other URL", self.text()))
        };
        let is_local = self.is_file() || self.origin.is_empty();
        is_local
            .then(|| self.path())
            .ok_or_else(|| refuse().in_domain("NSCocoaErrorDomain", UNSUPPORTED_SCHEME))
    }

    fn with_path(&self, path: String, is_folder: bool) -> Self {
        Self { path, is_folder, ..self.clone() }
    }

    #[objc("+ (instancetype)fileURLWithPath:(NSString *)path")]
    #[objc("- (instancetype)initFileURLWithPath:(NSString *)path")]
    fn with_file(path: String) -> Self {
        Self::file(path)
    }

    #[objc("+ (instancetype)fileURLWithPath:(NSString *)path isDirectory:(BOOL)isDirectory")]
    #[objc("- (instancetype)initFileURLWithPath:(NSString *)path isDirectory:(BOOL)isDirectory")]
    fn file_or_folder(path: String, is_folder: bool) -> Self {
        let absolute = std::path::absolute(&path).map_or(path, |path| path.display().to_string());
        Self {
            origin: "file://".into(),
            path: path::tidy(&absolute),
            is_folder,
            suffix: String::new(),
        }
    }

    #[objc("+ (instancetype)URLWithString:(NSString *)text")]
    #[objc("- (instancetype)initWithString:(NSString *)text")]
    fn parse(text: Option<String>) -> Option<Self> {
        let text = text.filter(|text| !text.is_empty())?;
        let (rest, suffix) = text.split_at(text.find(['?', '#']).unwrap_or(text.len()));
        let after_host =
            |scheme: usize| rest[scheme + 3..].find('/').map_or(rest.len(), |it| scheme + 3 + it);
        let (origin, path) = rest.split_at(rest.find("://").map_or(0, after_host));
        let (is_folder, path) = (path.ends_with('/'), path::tidy(&unescape(path)));
        Some(Self { origin: origin.into(), path, is_folder, suffix: suffix.into() })
    }

    #[objc("@property (readonly, copy) NSString *absoluteString")]
    #[objc("@property (readonly, copy) NSString *relativeString")]
    #[objc("- (NSString *)description", hidden)]
    fn text(&self) -> String {
        let slash = if self.is_folder && self.path != "/" { "/" } else { "" };
        format!("{}{}{slash}{}", self.origin, escape(&self.path), self.suffix)
    }

    #[objc("@property (readonly, copy) NSURL *absoluteURL")]
    fn absolute(this: &Object) -> Id {
        this.id()
    }

    #[objc("@property (readonly, copy) NSString *scheme")]
    fn scheme(&self) -> Option<&str> {
        Some(self.origin.split_once("://")?.0)
    }

    #[objc("@property (readonly, getter=isFileURL) BOOL fileURL")]
    fn is_file(&self) -> bool {
        self.scheme() == Some("file")
    }

    #[objc("@property (readonly) const char *fileSystemRepresentation NS_RETURNS_INNER_POINTER")]
    fn c_path(&self) -> *const c_char {
        super::Data::from([self.path.as_bytes(), &[0]].concat()).autoreleased_bytes().cast()
    }

    #[objc("@property (readonly, copy) NSArray<NSString *> *pathComponents")]
    fn components(&self) -> Vec<String> {
        path::components(&self.path)
    }

    #[objc("@property (readonly, copy) NSString *lastPathComponent")]
    fn last_component(&self) -> String {
        path::split(&self.path).1
    }

    #[objc("@property (readonly, copy) NSString *pathExtension")]
    fn extension(&self) -> String {
        path::split_extension(&self.path).1
    }

    #[objc("- (NSURL *)URLByAppendingPathComponent:(NSString *)component")]
    fn joined(&self, component: String) -> Self {
        let is_folder =
            component.ends_with('/') || self.is_file() && self.path().join(&component).is_dir();
        self.joined_as(component, is_folder)
    }

    #[objc(
        "- (NSURL *)URLByAppendingPathComponent:(NSString *)component isDirectory:(BOOL)isDirectory"
    )]
    fn joined_as(&self, component: String, is_folder: bool) -> Self {
        self.with_path(path::tidy(&format!("{}/{component}", self.path)), is_folder)
    }

    #[objc("- (NSURL *)URLByAppendingPathExtension:(NSString *)extension")]
    fn with_extension(&self, extension: String) -> Self {
        self.with_path(format!("{}.{extension}", self.path), self.is_folder)
    }

    #[objc("@property (readonly, copy) NSURL *URLByDeletingLastPathComponent")]
    fn folder(&self) -> Self {
        self.with_path(path::split(&self.path).0, true)
    }

    #[objc("@property (readonly, copy) NSURL *URLByDeletingPathExtension")]
    fn stem(&self) -> Self {
        self.with_path(path::split_extension(&self.path).0, self.is_folder)
    }

    #[objc("@property (readonly, copy) NSURL *URLByStandardizingPath")]
    fn standardized(&self) -> Self {
        self.with_path(path::standardize(&self.path), self.is_folder)
    }

    #[objc("@property (readonly, copy) NSURL *URLByResolvingSymlinksInPath")]
    fn resolved(&self) -> Self {
        self.with_path(path::resolve(&self.path), self.is_folder)
    }

    #[objc("- (BOOL)checkResourceIsReachableAndReturnError:(NSError **)error")]
    fn is_reachable(&self) -> Result<bool, Failure> {
        super::file::reading(self.file_path()?, std::fs::metadata).map(|_| true)
    }

    #[objc("- (BOOL)isEqual:(id)other", hidden)]
    fn equals(&self, other: Option<&Object>) -> bool {
        other.and_then(Object::state::<Self>) == Some(self)
    }

    #[objc("- (NSUInteger)hash", hidden)]
    fn hash(&self) -> usize {
        hash_of(self)
    }
}
