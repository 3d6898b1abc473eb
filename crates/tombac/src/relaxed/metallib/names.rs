//! The names of the functions in a `.metallib`.
//!
//! All numbers are little-endian. The `u64` at byte 24 says where the list of functions is. That is
//! their count as a `u32`, and for each a `u32` size and its tags, up to `ENDT`. A tag is four
//! letters, a `u16` length and its contents.

pub(super) const MAGIC: &[u8] = b"MTLB";
const LIST_OFFSET_AT: usize = 24;

/// The names, or `None` if `data` is no whole library.
pub(super) fn of_functions(data: &[u8]) -> Option<Vec<&str>> {
    let mut header = data.get(LIST_OFFSET_AT..).filter(|_| data.starts_with(MAGIC))?;
    let mut list = data.get(usize::try_from(u64::from_le_bytes(take(&mut header)?)).ok()?..)?;
    (0..u32::from_le_bytes(take(&mut list)?)).map(|_| function(&mut list)).collect()
}

fn function<'a>(list: &mut &'a [u8]) -> Option<&'a str> {
    let (_size, mut name) = (take::<4>(list)?, None);
    loop {
        let tag = take(list)?;
        if &tag == b"ENDT" {
            return name;
        }
        let length = u16::from_le_bytes(take(list)?);
        let contents = list.split_off(..usize::from(length))?;
        if &tag == b"NAME" {
            name = str::from_utf8(contents.strip_suffix(b"\0")?).ok();
        }
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    bytes.split_off(..N)?.try_into().ok()
}
