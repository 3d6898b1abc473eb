//! The render encoder's draws.

// A method has as many parameters as its selector.
#![allow(clippy::too_many_arguments)]

use tombac::Indices;
use tombac_foundation::prelude::*;

use super::RenderEncoder;
use crate::metal::Result;
use crate::metal::resource::Buffer;
use crate::metal::types::*;

#[objc]
impl RenderEncoder {
    #[objc(
        "- (void)drawPrimitives:(MTLPrimitiveType)primitiveType vertexStart:(NSUInteger)start \
         vertexCount:(NSUInteger)count"
    )]
    fn draw(&self, primitive: MTLPrimitiveType, start: usize, count: usize) -> Result {
        self.draw_from_instance(primitive, start, count, 1, 0)
    }

    #[objc(
        "- (void)drawPrimitives:(MTLPrimitiveType)primitiveType vertexStart:(NSUInteger)start \
         vertexCount:(NSUInteger)count instanceCount:(NSUInteger)instanceCount"
    )]
    fn draw_instanced(
        &self,
        primitive: MTLPrimitiveType,
        start: usize,
        count: usize,
        instances: usize,
    ) -> Result {
        self.draw_from_instance(primitive, start, count, instances, 0)
    }

    #[objc(
        "- (void)drawPrimitives:(MTLPrimitiveType)primitiveType vertexStart:(NSUInteger)start \
         vertexCount:(NSUInteger)count instanceCount:(NSUInteger)instanceCount \
         baseInstance:(NSUInteger)baseInstance"
    )]
    fn draw_from_instance(
        &self,
        primitive: MTLPrimitiveType,
        start: usize,
        count: usize,
        instances: usize,
        first: usize,
    ) -> Result {
        let primitive = primitive.try_into()?;
        self.open.record(|raw| {
            raw.draw_primitives_instanced_base_instance(primitive, start, count, instances, first);
        })
    }

    #[objc(
        "- (void)drawIndexedPrimitives:(MTLPrimitiveType)primitiveType \
         indexCount:(NSUInteger)count indexType:(MTLIndexType)indexType \
         indexBuffer:(id<MTLBuffer>)buffer indexBufferOffset:(NSUInteger)offset"
    )]
    fn draw_indexed(
        &self,
        primitive: MTLPrimitiveType,
        count: usize,
        index_type: MTLIndexType,
        buffer: &Buffer,
        offset: usize,
    ) -> Result {
        self.draw_indexed_from(primitive, count, index_type, buffer, offset, 1, 0, 0)
    }

    #[objc(
        "- (void)drawIndexedPrimitives:(MTLPrimitiveType)primitiveType \
         indexCount:(NSUInteger)count indexType:(MTLIndexType)indexType \
         indexBuffer:(id<MTLBuffer>)buffer indexBufferOffset:(NSUInteger)offset \
         instanceCount:(NSUInteger)instanceCount"
    )]
    fn draw_indexed_instanced(
        &self,
        primitive: MTLPrimitiveType,
        count: usize,
        index_type: MTLIndexType,
        buffer: &Buffer,
        offset: usize,
        instances: usize,
    ) -> Result {
        self.draw_indexed_from(primitive, count, index_type, buffer, offset, instances, 0, 0)
    }

    #[objc(
        "- (void)drawIndexedPrimitives:(MTLPrimitiveType)primitiveType \
         indexCount:(NSUInteger)count indexType:(MTLIndexType)indexType \
         indexBuffer:(id<MTLBuffer>)buffer indexBufferOffset:(NSUInteger)offset \
         instanceCount:(NSUInteger)instanceCount baseVertex:(NSInteger)baseVertex \
         baseInstance:(NSUInteger)baseInstance"
    )]
    fn draw_indexed_from(
        &self,
        primitive: MTLPrimitiveType,
        count: usize,
        index_type: MTLIndexType,
        buffer: &Buffer,
        offset: usize,
        instances: usize,
        base_vertex: isize,
        base_instance: usize,
    ) -> Result {
        let primitive = primitive.try_into()?;
        let indices = Indices { index_type: index_type.try_into()?, buffer: &buffer.raw, offset };
        self.open.record(|raw| {
            raw.draw_indexed_primitives_instanced_base_instance(
                primitive,
                count,
                indices,
                instances,
                base_vertex,
                base_instance,
            );
        })
    }

    #[objc(
        "- (void)drawPrimitives:(MTLPrimitiveType)primitiveType \
         indirectBuffer:(id<MTLBuffer>)buffer indirectBufferOffset:(NSUInteger)offset"
    )]
    fn draw_indirect(&self, primitive: MTLPrimitiveType, buffer: &Buffer, offset: usize) -> Result {
        let primitive = primitive.try_into()?;
        self.open.record(|raw| raw.draw_primitives_indirect(primitive, &buffer.raw, offset))
    }

    #[objc(
        "- (void)drawIndexedPrimitives:(MTLPrimitiveType)primitiveType \
         indexType:(MTLIndexType)indexType indexBuffer:(id<MTLBuffer>)indexBuffer \
         indexBufferOffset:(NSUInteger)indexOffset indirectBuffer:(id<MTLBuffer>)indirectBuffer \
         indirectBufferOffset:(NSUInteger)indirectOffset"
    )]
    fn draw_indexed_indirect(
        &self,
        primitive: MTLPrimitiveType,
        index_type: MTLIndexType,
        buffer: &Buffer,
        offset: usize,
        arguments: &Buffer,
        arguments_offset: usize,
    ) -> Result {
        let primitive = primitive.try_into()?;
        let indices = Indices { index_type: index_type.try_into()?, buffer: &buffer.raw, offset };
        self.open.record(|raw| {
            raw.draw_indexed_primitives_indirect(
                primitive,
                indices,
                &arguments.raw,
                arguments_offset,
            );
        })
    }
}
