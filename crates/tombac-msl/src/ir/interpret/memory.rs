//! The interpreter's memory: variables as bytes in MSL's layout.

use rustc_hash::FxHashMap;

use crate::ir::{Constant, GlobalId, HANDLE_SIZE, Literal, Scalar, Type};

/// Locals are addressed like globals, by ids from here up. An id is never used twice, so a pointer
/// that outlives its variable is noticed.
const FIRST_LOCAL: u32 = 1 << 31;
const BYTE_LIMIT: usize = 64 << 20;

/// What went wrong, worded to stand before "in a constant expression".
pub(super) type Fault = &'static str;

#[derive(Default)]
pub(super) struct Memory {
    variables: FxHashMap<GlobalId, Vec<u8>>,
    /// A pointer, texture or sampler is stored as its place here plus one, so that it survives a
    /// copy of its bytes.
    handles: Vec<Constant>,
    handle_codes: FxHashMap<Constant, u64>,
    locals_made: u32,
    bytes: usize,
}

pub(super) fn is_local(id: GlobalId) -> bool {
    id.0 >= FIRST_LOCAL
}

impl Memory {
    pub fn contains(&self, id: GlobalId) -> bool {
        self.variables.contains_key(&id)
    }

    pub fn add_local(&mut self, ty: &Type) -> Result<GlobalId, Fault> {
        let id = GlobalId(FIRST_LOCAL + self.locals_made);
        self.locals_made += 1;
        self.add(id, ty).map(|()| id)
    }

    /// The variable starts as zeros.
    pub fn add(&mut self, id: GlobalId, ty: &Type) -> Result<(), Fault> {
        self.bytes += ty.size() as usize;
        if self.bytes > BYTE_LIMIT {
            return Err("more than 64 MiB of variables");
        }
        self.variables.insert(id, vec![0; ty.size() as usize]);
        Ok(())
    }

    pub fn remove(&mut self, id: GlobalId) {
        self.bytes -= self.variables.remove(&id).map_or(0, |bytes| bytes.len());
    }

    pub fn load(&mut self, id: GlobalId, offset: u32, ty: &Type) -> Result<Constant, Fault> {
        let bytes = window(&mut self.variables, id, offset, ty)?;
        decode(bytes, ty, &self.handles)
    }

    pub fn store(
        &mut self,
        id: GlobalId,
        offset: u32,
        ty: &Type,
        value: &Constant,
    ) -> Result<(), Fault> {
        let bytes = window(&mut self.variables, id, offset, ty)?;
        encode(bytes, ty, value, &mut |handle| {
            *self.handle_codes.entry(handle.clone()).or_insert_with(|| {
                self.handles.push(handle.clone());
                self.handles.len() as u64
            })
        });
        Ok(())
    }
}

fn window<'a>(
    variables: &'a mut FxHashMap<GlobalId, Vec<u8>>,
    id: GlobalId,
    offset: u32,
    ty: &Type,
) -> Result<&'a mut [u8], Fault> {
    let bytes = variables.get_mut(&id).ok_or("use of a variable after its function returned")?;
    let rest = bytes.get_mut(offset as usize..);
    rest.and_then(|rest| rest.get_mut(..ty.size() as usize)).ok_or("access out of bounds")
}

fn parts(ty: &Type) -> impl Iterator<Item = (Type, u32)> {
    (0..ty.part_count()).filter_map(|index| ty.part(index))
}

pub(super) fn decode(bytes: &[u8], ty: &Type, handles: &[Constant]) -> Result<Constant, Fault> {
    match *ty {
        Type::Scalar(scalar) => Ok(Constant::Scalar(Literal::from_bytes(scalar, bytes))),
        Type::Pointer | Type::Texture(_) | Type::Sampler => {
            match Literal::from_bytes(Scalar::U64, bytes).bits as usize {
                0 => Ok(Constant::Zero),
                code => handles.get(code - 1).cloned().ok_or("a number read as a pointer"),
            }
        }
        Type::Array(_) if bytes[..ty.size() as usize].iter().all(|&byte| byte == 0) => {
            Ok(Constant::Zero)
        }
        _ => {
            let parts = parts(ty).map(|(ty, at)| decode(&bytes[at as usize..], &ty, handles));
            parts.collect::<Result<_, _>>().map(Constant::Composite)
        }
    }
}

fn encode(bytes: &mut [u8], ty: &Type, value: &Constant, code: &mut dyn FnMut(&Constant) -> u64) {
    let mut write = |bits: u64, size: u32| {
        bytes[..size as usize].copy_from_slice(&bits.to_le_bytes()[..size as usize]);
    };
    match value {
        Constant::Scalar(literal) => write(literal.bits, ty.size().min(literal.scalar.size())),
        Constant::Zero => bytes[..ty.size() as usize].fill(0),
        Constant::Composite(values) => {
            for ((ty, at), value) in parts(ty).zip(values.iter()) {
                encode(&mut bytes[at as usize..], &ty, value, code);
            }
        }
        handle => write(code(handle), HANDLE_SIZE),
    }
}
