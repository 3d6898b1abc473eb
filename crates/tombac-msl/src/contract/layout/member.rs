//! The buffers, textures and samplers that a shader reaches through argument buffers.

use crate::interface::{Interface, ResourceKind};

/// A member of an argument buffer. It has a binding of its own, like an argument.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Member {
    /// Its name, with the path to it.
    pub name: String,
    /// Its place in [`Interface::resources`], by which its binding names it.
    pub resource: u32,
    /// What it is.
    pub kind: MemberKind,
    /// The index in the buffer table of the outermost argument buffer.
    pub buffer_index: u32,
    /// The byte offset in that buffer, followed by one for each argument buffer that it leads to.
    pub offsets: Vec<u32>,
}

/// What a [`Member`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the variants are Metal's kinds of object")]
pub enum MemberKind {
    Buffer,
    Texture,
    Sampler,
}

impl Member {
    /// The members that a function uses.
    pub(crate) fn list(interface: &Interface) -> Vec<Self> {
        (0..interface.resources.len())
            .filter_map(|resource| Self::of(interface, resource))
            .collect()
    }

    fn of(interface: &Interface, resource: usize) -> Option<Self> {
        let mut outer = &interface.resources[resource];
        let (name, usage) = (&outer.name, outer.usage);
        let kind = match outer.kind {
            ResourceKind::Texture(_) => MemberKind::Texture,
            ResourceKind::Sampler => MemberKind::Sampler,
            ResourceKind::Buffer(_) | ResourceKind::Threadgroup(_) => MemberKind::Buffer,
        };
        let mut offsets = Vec::new();
        while let Some((parent, offset)) = outer.parent {
            offsets.insert(0, offset);
            outer = &interface.resources[parent];
        }
        (!offsets.is_empty() && usage.is_any()).then(|| Self {
            name: name.clone(),
            resource: resource as u32,
            kind,
            buffer_index: outer.index,
            offsets,
        })
    }
}
