//! NSFileHandle, for the standard streams and for reading and writing a file in order.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::{AsFd, BorrowedFd};

use super::Data;
use crate::bridge::*;

/// The file is gone once it is closed.
#[objc("@interface NSFileHandle : NSObject")]
struct FileHandle(Mutex<Option<File>>);

#[objc]
impl FileHandle {
    fn of(file: io::Result<File>) -> Option<Self> {
        Some(Self(Mutex::new(Some(file.ok()?))))
    }

    fn of_stream(stream: BorrowedFd) -> Option<Self> {
        Self::of(stream.try_clone_to_owned().map(File::from))
    }

    fn with<T>(&self, work: impl FnOnce(&mut File) -> io::Result<T>) -> Result<T, Failure> {
        let result =
            self.0.lock().as_mut().map_or(Err(io::Error::other("the file is closed")), work);
        result.map_err(|error| Failure::exception("NSFileHandleOperationException", error))
    }

    #[objc("@property (class, readonly) NSFileHandle *fileHandleWithStandardInput")]
    fn input() -> Option<Self> {
        Self::of_stream(io::stdin().as_fd())
    }

    #[objc("@property (class, readonly) NSFileHandle *fileHandleWithStandardOutput")]
    fn output() -> Option<Self> {
        Self::of_stream(io::stdout().as_fd())
    }

    #[objc("@property (class, readonly) NSFileHandle *fileHandleWithStandardError")]
    fn errors() -> Option<Self> {
        Self::of_stream(io::stderr().as_fd())
    }

    #[objc("+ (instancetype)fileHandleForReadingAtPath:(NSString *)path")]
    fn for_reading(path: String) -> Option<Self> {
        Self::of(File::open(path))
    }

    #[objc("+ (instancetype)fileHandleForWritingAtPath:(NSString *)path")]
    fn for_writing(path: String) -> Option<Self> {
        Self::of(File::options().write(true).open(path))
    }

    #[objc("- (NSData *)readDataOfLength:(NSUInteger)length")]
    fn read(&self, length: u64) -> Result<Data, Failure> {
        let mut bytes = Vec::new();
        self.with(|file| file.take(length).read_to_end(&mut bytes))?;
        Ok(bytes.into())
    }

    #[objc("- (NSData *)readDataToEndOfFile")]
    fn read_all(&self) -> Result<Data, Failure> {
        self.read(u64::MAX)
    }

    #[objc("- (void)writeData:(NSData *)data")]
    fn write(&self, data: &Data) -> Result<(), Failure> {
        self.with(|file| data.with(|bytes| file.write_all(bytes)))
    }

    #[objc("@property (readonly) unsigned long long offsetInFile")]
    fn offset(&self) -> Result<u64, Failure> {
        self.with(File::stream_position)
    }

    #[objc("- (void)seekToFileOffset:(unsigned long long)offset")]
    fn seek(&self, offset: u64) -> Result<(), Failure> {
        self.with(|file| file.seek(SeekFrom::Start(offset))).map(drop)
    }

    #[objc("- (unsigned long long)seekToEndOfFile")]
    fn seek_to_end(&self) -> Result<u64, Failure> {
        self.with(|file| file.seek(SeekFrom::End(0)))
    }

    #[objc("- (void)closeFile")]
    fn close(&self) {
        self.0.lock().take();
    }
}
