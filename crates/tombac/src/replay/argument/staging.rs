//! The copies that must surround a draw or dispatch whose arguments can't be bound as they are.

use crate::base::error::Result;
use crate::gpu::GpuBuffer;
use crate::replay::Replay;
use crate::replay::texture::staging::Staging;

/// What [`Binder::bind`](super::Binder::bind) needs done outside the wgpu pass. Usually nothing.
#[derive(Default)]
pub(crate) struct Detours {
    pub(crate) gathers: Vec<Gather>,
    /// The destinations of the gathers.
    pub(crate) pools: Vec<GpuBuffer>,
    pub textures: Staging,
}

/// A copy of whole words into a pool.
pub(crate) struct Gather {
    pub source: (GpuBuffer, u64),
    pub destination: (GpuBuffer, u64),
    pub size: u64,
}

impl Detours {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.pools.is_empty() && self.textures.is_empty()
    }

    /// Encodes what must come before the draws or the dispatch. No render pass may be open.
    pub fn before(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        for Gather { source: (source, from), destination: (pool, to), size } in
            self.gathers.drain(..)
        {
            cx.gpu().counters.emulated_copies.increment();
            cx.encoder().copy_buffer_to_buffer(source.raw(), from, pool.raw(), to, size);
        }
        self.textures.before(cx)
    }

    /// Encodes what must follow them, and forgets which textures they write. Call it even if
    /// there is no detour.
    pub fn after(&mut self, cx: &mut Replay<'_>) -> Result<()> {
        self.pools.drain(..).for_each(|pool| cx.recycle(pool));
        self.textures.after(cx)
    }
}
