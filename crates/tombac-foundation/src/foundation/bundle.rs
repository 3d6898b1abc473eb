//! NSBundle. A program's resources lie beside it, or in `Contents/Resources` if it is in an `.app`.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::{Pairs, Url};
use crate::bridge::*;

/// An `NSBundle`.
#[objc("@interface NSBundle : NSObject")]
pub struct Bundle {
    folder: PathBuf,
}

fn text(path: &Path) -> String {
    path.display().to_string()
}

#[objc]
impl Bundle {
    /// The bundle of the running program.
    #[objc("@property (class, readonly) NSBundle *mainBundle")]
    pub fn main() -> Ref<Self> {
        static MAIN: LazyLock<Ref<Bundle>> = LazyLock::new(|| {
            let mut folder = std::env::current_exe().unwrap_or_default();
            folder.pop();
            if folder.ends_with("Contents/MacOS") {
                folder.pop();
                folder.pop();
            }
            Ref::new(Bundle { folder })
        });
        MAIN.clone()
    }

    // A shared library that is no framework belongs to the main bundle.
    #[objc("+ (NSBundle *)bundleForClass:(Class)cls")]
    fn for_class(_class: Option<&Class>) -> Ref<Self> {
        Self::main()
    }

    #[objc("+ (instancetype)bundleWithPath:(NSString *)path")]
    #[objc("- (instancetype)initWithPath:(NSString *)path")]
    fn with_path(path: Option<String>) -> Option<Self> {
        Self::with_url(Some(&Url::file(path?)))
    }

    #[objc("+ (instancetype)bundleWithURL:(NSURL *)url")]
    #[objc("- (instancetype)initWithURL:(NSURL *)url")]
    fn with_url(url: Option<&Url>) -> Option<Self> {
        Some(url?.path()).filter(|path| path.is_dir()).map(|path| Self { folder: path.into() })
    }

    /// The folder that the resources are in.
    pub fn resources(&self) -> PathBuf {
        Some(self.folder.join("Contents/Resources"))
            .filter(|it| it.is_dir())
            .unwrap_or(self.folder.clone())
    }

    /// The path of a resource, if it exists. The extension may be empty.
    pub fn resource(&self, name: &str, extension: &str) -> Option<PathBuf> {
        let path =
            self.resources().join(name).with_added_extension(extension.trim_start_matches('.'));
        path.exists().then_some(path)
    }

    #[objc(
        "- (NSString *)pathForResource:(NSString *)name ofType:(NSString *)extension inDirectory:(NSString *)folder"
    )]
    fn path_in(
        &self,
        name: Option<String>,
        extension: Option<String>,
        folder: Option<String>,
    ) -> Option<String> {
        let Some(name) = name.filter(|name| !name.is_empty()) else {
            return self.paths(Some(extension?), folder).into_iter().next();
        };
        let name = super::path::join(&folder.unwrap_or_default(), &name);
        Some(text(&self.resource(&name, &extension.unwrap_or_default())?))
    }

    #[objc("- (NSString *)pathForResource:(NSString *)name ofType:(NSString *)extension")]
    fn path_for(&self, name: Option<String>, extension: Option<String>) -> Option<String> {
        self.path_in(name, extension, None)
    }

    #[objc(
        "- (NSURL *)URLForResource:(NSString *)name withExtension:(NSString *)extension subdirectory:(NSString *)folder"
    )]
    fn url_in(
        &self,
        name: Option<String>,
        extension: Option<String>,
        folder: Option<String>,
    ) -> Option<Url> {
        self.path_in(name, extension, folder).map(Url::file)
    }

    #[objc("- (NSURL *)URLForResource:(NSString *)name withExtension:(NSString *)extension")]
    fn url_for(&self, name: Option<String>, extension: Option<String>) -> Option<Url> {
        self.url_in(name, extension, None)
    }

    #[objc(
        "- (NSArray<NSString *> *)pathsForResourcesOfType:(NSString *)extension inDirectory:(NSString *)folder"
    )]
    fn paths(&self, extension: Option<String>, folder: Option<String>) -> Vec<String> {
        let entries = self.resources().join(folder.unwrap_or_default()).read_dir();
        let mut paths: Vec<_> =
            entries.into_iter().flatten().flatten().map(|it| text(&it.path())).collect();
        paths.retain(|path| {
            extension.as_ref().is_none_or(|it| super::path::split_extension(path).1 == *it)
        });
        paths.sort();
        paths
    }

    #[objc("@property (readonly, copy) NSString *bundlePath")]
    fn path(&self) -> String {
        text(&self.folder)
    }

    #[objc("@property (readonly, copy) NSURL *bundleURL")]
    fn url(&self) -> Url {
        Url::file(&self.folder)
    }

    #[objc("@property (readonly, copy) NSString *resourcePath")]
    fn resource_path(&self) -> String {
        text(&self.resources())
    }

    #[objc("@property (readonly, copy) NSURL *resourceURL")]
    fn resource_url(&self) -> Url {
        Url::file(self.resources())
    }

    #[objc("@property (readonly, copy) NSString *executablePath")]
    fn executable_path(&self) -> Option<String> {
        std::env::current_exe()
            .ok()
            .filter(|_| self.folder == Self::main().folder)
            .map(|it| text(&it))
    }

    #[objc("@property (readonly, copy) NSURL *executableURL")]
    fn executable_url(&self) -> Option<Url> {
        self.executable_path().map(Url::file)
    }

    /// No `Info.plist` is read. A bundle that has one is refused, and not taken to be without.
    #[objc("@property (readonly, copy) NSDictionary<NSString *, id> *infoDictionary")]
    fn info(&self) -> Result<Pairs<String, Id>, Failure> {
        let has_list =
            ["Contents/Info.plist", "Info.plist"].iter().any(|it| self.folder.join(it).exists());
        if has_list {
            Err(Failure::new("reading Info.plist is not supported"))
        } else {
            Ok(Pairs::default())
        }
    }

    #[objc("@property (readonly, copy) NSString *bundleIdentifier")]
    fn identifier(&self) -> Result<Option<Id>, Failure> {
        self.info().map(|_| None)
    }

    #[objc("- (id)objectForInfoDictionaryKey:(NSString *)key")]
    fn info_value(&self, _key: String) -> Result<Option<Id>, Failure> {
        self.info().map(|_| None)
    }
}
