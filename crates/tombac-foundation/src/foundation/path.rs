//! Strings as paths. These work on the text alone, but for the two that resolve links.

use super::string::Str;
use crate::bridge::*;

/// The path without repeated slashes, or one at its end.
pub(super) fn tidy(path: &str) -> String {
    let parts: Vec<_> = path.split('/').filter(|part| !part.is_empty()).collect();
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

pub(super) fn join(path: &str, component: &str) -> String {
    tidy(&if path.is_empty() { component.into() } else { format!("{path}/{component}") })
}

/// The folder and the last component.
pub(super) fn split(path: &str) -> (String, String) {
    let path = tidy(path);
    match path.rsplit_once('/') {
        Some(("", "")) => ("/".into(), "/".into()),
        Some(("", last)) => ("/".into(), last.into()),
        Some((folder, last)) => (folder.into(), last.into()),
        None => (String::new(), path),
    }
}

/// The path without its extension, and the extension. A name's first dot doesn't start one.
pub(super) fn split_extension(path: &str) -> (String, String) {
    let path = tidy(path);
    match path.rsplit_once('.') {
        Some((stem, end)) if !end.contains('/') && !stem.is_empty() && !stem.ends_with('/') => {
            (stem.into(), end.into())
        }
        _ => (path, String::new()),
    }
}

pub(super) fn components(path: &str) -> Vec<String> {
    let root = path.starts_with('/').then_some("/");
    root.into_iter().chain(path.split('/').filter(|it| !it.is_empty())).map(String::from).collect()
}

/// The path without `.`, and if it is absolute without `..`.
pub(super) fn standardize(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split('/').filter(|part| !["", "."].contains(part)) {
        if part == ".." && path.starts_with('/') {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

pub(super) fn resolve(path: &str) -> String {
    let resolved = std::fs::canonicalize(path).ok().filter(|_| path.starts_with('/'));
    resolved.map_or_else(|| standardize(path), |path| path.display().to_string())
}

#[objc("NSString *NSHomeDirectory(void)")]
pub(super) fn home() -> String {
    std::env::home_dir().unwrap_or("/".into()).display().to_string()
}

#[objc("NSString *NSTemporaryDirectory(void)")]
pub(super) fn temporary() -> String {
    tidy(&std::env::temp_dir().display().to_string()) + "/"
}

#[objc]
impl Str {
    #[objc("+ (NSString *)pathWithComponents:(NSArray<NSString *> *)components")]
    fn path_with(components: Vec<String>) -> String {
        components.iter().fold(String::new(), |path, component| join(&path, component))
    }

    #[objc("@property (readonly, copy) NSArray<NSString *> *pathComponents")]
    fn path_components(this: String) -> Vec<String> {
        components(&this)
    }

    #[objc("@property (readonly, getter=isAbsolutePath) BOOL absolutePath")]
    fn is_absolute(this: String) -> bool {
        this.starts_with(['/', '~'])
    }

    #[objc("@property (readonly, copy) NSString *lastPathComponent")]
    fn last_component(this: String) -> String {
        split(&this).1
    }

    #[objc("@property (readonly, copy) NSString *stringByDeletingLastPathComponent")]
    fn folder(this: String) -> String {
        split(&this).0
    }

    #[objc("- (NSString *)stringByAppendingPathComponent:(NSString *)component")]
    fn joined(this: String, component: Option<String>) -> String {
        join(&this, &component.unwrap_or_default())
    }

    #[objc("@property (readonly, copy) NSString *pathExtension")]
    fn extension(this: String) -> String {
        split_extension(&this).1
    }

    #[objc("@property (readonly, copy) NSString *stringByDeletingPathExtension")]
    fn stem(this: String) -> String {
        split_extension(&this).0
    }

    #[objc("- (NSString *)stringByAppendingPathExtension:(NSString *)extension")]
    fn with_extension(this: String, extension: String) -> String {
        format!("{}.{extension}", tidy(&this))
    }

    #[objc("@property (readonly, copy) NSString *stringByExpandingTildeInPath")]
    fn expanded(this: String) -> String {
        let in_home =
            this.strip_prefix('~').filter(|rest| rest.is_empty() || rest.starts_with('/'));
        in_home.map_or_else(|| tidy(&this), |rest| join(&home(), rest))
    }

    #[objc("@property (readonly, copy) NSString *stringByStandardizingPath")]
    fn standardized(this: String) -> String {
        standardize(&Self::expanded(this))
    }

    #[objc("@property (readonly, copy) NSString *stringByResolvingSymlinksInPath")]
    fn resolved(this: String) -> String {
        resolve(&Self::expanded(this))
    }
}
