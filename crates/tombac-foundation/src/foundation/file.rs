//! NSFileManager, and reading and writing strings and data.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::encoding::NSStringEncoding;
use super::string::Str;
use super::{Data, Date, NSInteger, NSUInteger, Number, Pairs, Url, path};
use crate::bridge::*;
use crate::{object_argument, string_constants};

string_constants! {
    NSFileType = "NSFileType",
    NSFileTypeDirectory = "NSFileTypeDirectory",
    NSFileTypeRegular = "NSFileTypeRegular",
    NSFileTypeSymbolicLink = "NSFileTypeSymbolicLink",
    NSFileTypeUnknown = "NSFileTypeUnknown",
    NSFileSize = "NSFileSize",
    NSFileModificationDate = "NSFileModificationDate",
}

options!(NSDataReadingOptions: NSUInteger, prefix NSDataReading { MappedIfSafe = 1, Uncached = 2, MappedAlways = 8 });
options!(NSDataWritingOptions: NSUInteger, prefix NSDataWriting { Atomic = 1, WithoutOverwriting = 2 });

enumeration!(NSFileErrorCode: NSInteger, prefix NSFile {
    NoSuchFileError = 4, ReadUnknownError = 256, ReadNoPermissionError = 257, ReadNoSuchFileError = 260,
    ReadInapplicableStringEncodingError = 261, WriteUnknownError = 512, WriteNoPermissionError = 513,
    WriteFileExistsError = 516, WriteInapplicableStringEncodingError = 517,
});

type Code = NSFileErrorCode;

enumeration!(NSSearchPathDirectory: NSUInteger, prefix NS {
    DocumentDirectory = 9, DesktopDirectory = 12, CachesDirectory = 13,
    ApplicationSupportDirectory = 14, DownloadsDirectory = 15, PicturesDirectory = 19,
});
options!(NSSearchPathDomainMask: NSUInteger, prefix NS { UserDomainMask = 1, AllDomainsMask = 0xffff });

/// The user's folder for a purpose, where Linux has it.
#[objc(
    "NSArray<NSString *> *NSSearchPathForDirectoriesInDomains(NSSearchPathDirectory directory, \
     NSSearchPathDomainMask domains, BOOL expandsTilde)"
)]
fn search_paths(
    purpose: NSSearchPathDirectory,
    domains: NSSearchPathDomainMask,
    expands: bool,
) -> Vec<String> {
    let folder = match purpose {
        NSSearchPathDirectory::DocumentDirectory => Some("Documents"),
        NSSearchPathDirectory::DesktopDirectory => Some("Desktop"),
        NSSearchPathDirectory::CachesDirectory => Some(".cache"),
        NSSearchPathDirectory::ApplicationSupportDirectory => Some(".local/share"),
        NSSearchPathDirectory::DownloadsDirectory => Some("Downloads"),
        NSSearchPathDirectory::PicturesDirectory => Some("Pictures"),
        _ => None,
    };
    let home = if expands { path::home() } else { "~".into() };
    let folder = folder.filter(|_| domains.contains(NSSearchPathDomainMask::UserDomainMask));
    Vec::from_iter(folder.map(|folder| path::join(&home, folder)))
}

/// A path, given as a string or as a file's URL.
struct Location(PathBuf);

object_argument! {
    [] Location = |object| Ok(Location(match object.downcast::<Url>() {
        Some(url) => url.file_path()?.into(),
        None => object.convert::<String>()?.into(),
    }));
}

fn failure(path: &Path, verb: &str, code: Code, cause: impl std::fmt::Display) -> Failure {
    let message =
        format!("The file \u{201c}{}\u{201d} couldn\u{2019}t be {verb}: {cause}", path.display());
    Failure::new(message).in_domain("NSCocoaErrorDomain", code.0)
}

/// Does something that reads a file, and gives its error Foundation's code.
pub(super) fn reading<'a, T>(
    path: &'a Path,
    read: impl FnOnce(&'a Path) -> io::Result<T>,
) -> Result<T, Failure> {
    read(path).map_err(|error| {
        let code = match error.kind() {
            ErrorKind::NotFound => Code::ReadNoSuchFileError,
            ErrorKind::PermissionDenied => Code::ReadNoPermissionError,
            _ => Code::ReadUnknownError,
        };
        failure(path, "opened", code, error)
    })
}

/// Does something that changes a file, and gives its error Foundation's code.
fn writing<'a>(
    path: &'a Path,
    write: impl FnOnce(&'a Path) -> io::Result<()>,
) -> Result<bool, Failure> {
    write(path).map(|()| true).map_err(|error| {
        let code = match error.kind() {
            ErrorKind::NotFound => Code::NoSuchFileError,
            ErrorKind::PermissionDenied => Code::WriteNoPermissionError,
            ErrorKind::AlreadyExists => Code::WriteFileExistsError,
            _ => Code::WriteUnknownError,
        };
        failure(path, "changed", code, error)
    })
}

fn refuse_existing(path: &Path) -> io::Result<()> {
    if path.is_symlink() || path.exists() { Err(ErrorKind::AlreadyExists.into()) } else { Ok(()) }
}

/// Writes a file beside its place and then renames it, so that no reader sees a part of it.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let unique = format!("{}-{}", std::process::id(), crate::runtime::thread::identity());
    let temporary = path.with_added_extension(unique);
    let written = fs::write(&temporary, bytes).and_then(|()| fs::rename(&temporary, path));
    written.inspect_err(|_| _ = fs::remove_file(&temporary))
}

#[objc]
impl Data {
    #[objc(
        "+ (instancetype)dataWithContentsOfFile:(NSString *)path options:(NSDataReadingOptions)options error:(NSError **)error"
    )]
    #[objc(
        "+ (instancetype)dataWithContentsOfURL:(NSURL *)url options:(NSDataReadingOptions)options error:(NSError **)error"
    )]
    #[objc(
        "- (instancetype)initWithContentsOfFile:(NSString *)path options:(NSDataReadingOptions)options error:(NSError **)error"
    )]
    #[objc(
        "- (instancetype)initWithContentsOfURL:(NSURL *)url options:(NSDataReadingOptions)options error:(NSError **)error"
    )]
    fn read(path: Location, _options: NSDataReadingOptions) -> Result<Self, Failure> {
        reading(&path.0, fs::read).map(Self::from)
    }

    #[objc("+ (instancetype)dataWithContentsOfFile:(NSString *)path")]
    #[objc("+ (instancetype)dataWithContentsOfURL:(NSURL *)url")]
    #[objc("- (instancetype)initWithContentsOfFile:(NSString *)path")]
    #[objc("- (instancetype)initWithContentsOfURL:(NSURL *)url")]
    fn read_or_nil(path: Option<Location>) -> Option<Self> {
        fs::read(path?.0).ok().map(Self::from)
    }

    #[objc(
        "- (BOOL)writeToFile:(NSString *)path options:(NSDataWritingOptions)options error:(NSError **)error"
    )]
    #[objc(
        "- (BOOL)writeToURL:(NSURL *)url options:(NSDataWritingOptions)options error:(NSError **)error"
    )]
    fn write(&self, path: Location, options: NSDataWritingOptions) -> Result<bool, Failure> {
        writing(&path.0, |path| {
            if options.contains(NSDataWritingOptions::WithoutOverwriting) {
                refuse_existing(path)?;
            }
            let is_atomic = options.contains(NSDataWritingOptions::Atomic);
            self.with(|bytes| {
                if is_atomic { write_atomically(path, bytes) } else { fs::write(path, bytes) }
            })
        })
    }

    #[objc("- (BOOL)writeToFile:(NSString *)path atomically:(BOOL)atomically")]
    #[objc("- (BOOL)writeToURL:(NSURL *)url atomically:(BOOL)atomically")]
    fn write_or_not(&self, path: Location, atomically: bool) -> bool {
        self.write(path, NSDataWritingOptions(atomically.into())).is_ok()
    }
}

#[objc]
impl Str {
    #[objc(
        "+ (instancetype)stringWithContentsOfFile:(NSString *)path encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    #[objc(
        "+ (instancetype)stringWithContentsOfURL:(NSURL *)url encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    #[objc(
        "- (instancetype)initWithContentsOfFile:(NSString *)path encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    #[objc(
        "- (instancetype)initWithContentsOfURL:(NSURL *)url encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    fn read(path: Location, encoding: NSStringEncoding) -> Result<Self, Failure> {
        let text = encoding.decode(&reading(&path.0, fs::read)?)?;
        let code = Code::ReadInapplicableStringEncodingError;
        let text =
            text.ok_or_else(|| failure(&path.0, "opened", code, "it has another encoding"))?;
        Ok(text.trim_start_matches('\u{feff}').to_string().into())
    }

    #[objc(
        "+ (instancetype)stringWithContentsOfFile:(NSString *)path usedEncoding:(NSStringEncoding *)used error:(NSError **)error"
    )]
    #[objc(
        "+ (instancetype)stringWithContentsOfURL:(NSURL *)url usedEncoding:(NSStringEncoding *)used error:(NSError **)error"
    )]
    fn read_utf8(path: Location, used: Out<NSStringEncoding>) -> Result<Self, Failure> {
        let encoding = NSStringEncoding::UTF8StringEncoding;
        Self::read(path, encoding).inspect(|_| used.set(encoding))
    }

    #[objc(
        "- (BOOL)writeToFile:(NSString *)path atomically:(BOOL)atomically encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    #[objc(
        "- (BOOL)writeToURL:(NSURL *)url atomically:(BOOL)atomically encoding:(NSStringEncoding)encoding error:(NSError **)error"
    )]
    fn write(
        this: String,
        path: Location,
        atomically: bool,
        encoding: NSStringEncoding,
    ) -> Result<bool, Failure> {
        let code = Code::WriteInapplicableStringEncodingError;
        let lacking = || failure(&path.0, "changed", code, "the encoding lacks a character");
        let bytes = encoding.encode(&this)?.ok_or_else(lacking)?;
        Data::from(bytes).write(path, NSDataWritingOptions(atomically.into()))
    }
}

#[objc("@interface NSFileManager : NSObject")]
#[derive(Default)]
struct FileManager;

#[objc]
impl FileManager {
    #[objc("@property (class, readonly) NSFileManager *defaultManager")]
    fn shared() -> Ref<Self> {
        static SHARED: LazyLock<Ref<FileManager>> = LazyLock::new(|| Ref::new(FileManager));
        SHARED.clone()
    }

    #[objc("@property (readonly, copy) NSString *currentDirectoryPath")]
    fn current_folder() -> Option<String> {
        Some(std::env::current_dir().ok()?.display().to_string())
    }

    #[objc("- (BOOL)changeCurrentDirectoryPath:(NSString *)path")]
    fn change_folder(path: Location) -> bool {
        std::env::set_current_dir(path.0).is_ok()
    }

    #[objc("@property (readonly, copy) NSURL *temporaryDirectory")]
    fn temporary_folder() -> Url {
        Url::file(path::temporary())
    }

    #[objc("@property (readonly, copy) NSURL *homeDirectoryForCurrentUser")]
    fn home_folder() -> Url {
        Url::file(path::home())
    }

    #[objc(
        "- (NSArray<NSURL *> *)URLsForDirectory:(NSSearchPathDirectory)directory \
         inDomains:(NSSearchPathDomainMask)domains"
    )]
    fn search_urls(purpose: NSSearchPathDirectory, domains: NSSearchPathDomainMask) -> Vec<Url> {
        search_paths(purpose, domains, true).into_iter().map(|path| Url::file(path + "/")).collect()
    }

    #[objc("- (BOOL)fileExistsAtPath:(NSString *)path")]
    fn exists(path: Option<Location>) -> bool {
        path.is_some_and(|path| path.0.exists())
    }

    #[objc("- (BOOL)fileExistsAtPath:(NSString *)path isDirectory:(BOOL *)isDirectory")]
    fn exists_as(path: Option<Location>, is_folder: Out<bool>) -> bool {
        let metadata = path.and_then(|path| path.0.metadata().ok());
        metadata.map(|metadata| is_folder.set(metadata.is_dir())).is_some()
    }

    #[objc("- (BOOL)isReadableFileAtPath:(NSString *)path")]
    fn is_readable(path: Option<Location>) -> bool {
        path.is_some_and(|path| fs::File::open(path.0).is_ok())
    }

    #[objc("- (NSData *)contentsAtPath:(NSString *)path")]
    fn contents(path: Option<Location>) -> Option<Data> {
        Data::read_or_nil(path)
    }

    #[objc(
        "- (NSArray<NSString *> *)contentsOfDirectoryAtPath:(NSString *)path error:(NSError **)error"
    )]
    fn list(path: Location) -> Result<Vec<String>, Failure> {
        let name = |entry: io::Result<fs::DirEntry>| Ok(entry?.file_name().display().to_string());
        reading(&path.0, |path| fs::read_dir(path)?.map(name).collect())
    }

    #[objc(
        "- (NSDictionary<NSString *, id> *)attributesOfItemAtPath:(NSString *)path error:(NSError **)error"
    )]
    fn attributes(path: Location) -> Result<Pairs<&'static str, Option<Id>>, Failure> {
        let metadata = reading(&path.0, fs::symlink_metadata)?;
        let kind = match () {
            () if metadata.is_symlink() => NSFileTypeSymbolicLink,
            () if metadata.is_dir() => NSFileTypeDirectory,
            () if metadata.is_file() => NSFileTypeRegular,
            () => NSFileTypeUnknown,
        };
        Ok(Pairs(vec![
            (NSFileType.text(), Id::from_value(kind)),
            (NSFileSize.text(), Id::from_value(Number::from(metadata.len()))),
            (
                NSFileModificationDate.text(),
                Id::from_value(metadata.modified().ok().map(Date::from)),
            ),
        ]))
    }

    #[objc(
        "- (NSString *)destinationOfSymbolicLinkAtPath:(NSString *)path error:(NSError **)error"
    )]
    fn link_target(path: Location) -> Result<String, Failure> {
        Ok(reading(&path.0, fs::read_link)?.display().to_string())
    }

    #[objc(
        "- (BOOL)createFileAtPath:(NSString *)path contents:(NSData *)data attributes:(NSDictionary *)attributes"
    )]
    fn create_file(
        path: Location,
        data: Option<&Data>,
        attributes: Option<Pairs<Id, Id>>,
    ) -> Result<bool, Failure> {
        refuse_attributes(attributes)?;
        Ok(fs::write(path.0, data.map(Data::to_vec).unwrap_or_default()).is_ok())
    }

    #[objc(
        "- (BOOL)createDirectoryAtPath:(NSString *)path withIntermediateDirectories:(BOOL)all attributes:(NSDictionary *)attributes error:(NSError **)error"
    )]
    #[objc(
        "- (BOOL)createDirectoryAtURL:(NSURL *)url withIntermediateDirectories:(BOOL)all attributes:(NSDictionary *)attributes error:(NSError **)error"
    )]
    fn create_folder(
        path: Location,
        all: bool,
        attributes: Option<Pairs<Id, Id>>,
    ) -> Result<bool, Failure> {
        refuse_attributes(attributes)?;
        writing(&path.0, |path| fs::DirBuilder::new().recursive(all).create(path))
    }

    #[objc("- (BOOL)removeItemAtPath:(NSString *)path error:(NSError **)error")]
    #[objc("- (BOOL)removeItemAtURL:(NSURL *)url error:(NSError **)error")]
    fn remove(path: Location) -> Result<bool, Failure> {
        writing(&path.0, |path| {
            if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }
        })
    }

    #[objc("- (BOOL)moveItemAtPath:(NSString *)from toPath:(NSString *)to error:(NSError **)error")]
    #[objc("- (BOOL)moveItemAtURL:(NSURL *)from toURL:(NSURL *)to error:(NSError **)error")]
    fn rename(from: Location, to: Location) -> Result<bool, Failure> {
        writing(&to.0, |to| refuse_existing(to).and_then(|()| fs::rename(&from.0, to)))
    }

    #[objc("- (BOOL)copyItemAtPath:(NSString *)from toPath:(NSString *)to error:(NSError **)error")]
    #[objc("- (BOOL)copyItemAtURL:(NSURL *)from toURL:(NSURL *)to error:(NSError **)error")]
    fn copy(from: Location, to: Location) -> Result<bool, Failure> {
        fn copy(from: &Path, to: &Path) -> io::Result<()> {
            refuse_existing(to)?;
            if from.is_symlink() {
                return std::os::unix::fs::symlink(fs::read_link(from)?, to);
            }
            if !from.is_dir() {
                return fs::copy(from, to).map(drop);
            }
            let entries: Vec<_> = fs::read_dir(from)?.collect::<io::Result<_>>()?;
            fs::create_dir(to)?;
            entries.iter().try_for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())))
        }
        writing(&to.0, |to| copy(&from.0, to))
    }
}

fn refuse_attributes(attributes: Option<Pairs<Id, Id>>) -> Result<(), Failure> {
    let is_empty = attributes.is_none_or(|attributes| attributes.0.is_empty());
    is_empty.then_some(()).ok_or(Failure::new("setting a file's attributes is not supported"))
}
