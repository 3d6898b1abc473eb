//! Core Animation, as far as Metal needs it: a tree of layers, of which one lends drawables.
//! Nothing is composited. A window shows the drawables of one layer, stretched over all of it.

mod color_space;
mod core_video;
mod display_link;
mod metal_layer;

use tombac_foundation::prelude::*;

pub(crate) use self::display_link::{DisplayLink, Pacer};
pub(crate) use self::metal_layer::{MetalDrawable, MetalLayer};
use crate::metal::types::uint32_t;

framework!("QuartzCore", imports["CoreGraphics/CGColorSpace.h", "CoreVideo/CoreVideo.h", "Metal/Metal.h"]);

options!(CAAutoresizingMask: uint32_t, prefix kCALayer {
    NotSizable = 0, MinXMargin = 1, WidthSizable = 2, MaxXMargin = 4, MinYMargin = 8,
    HeightSizable = 16, MaxYMargin = 32,
});

#[objc("CFTimeInterval CACurrentMediaTime(void)")]
fn current_media_time() -> f64 {
    tombac::current_media_time()
}

#[objc("@interface CALayer : NSObject")]
pub struct Layer {
    #[objc("@property CGRect frame")]
    pub frame: Property<CGRect>,
    #[objc("@property CGFloat contentsScale", default = 1.0)]
    pub contents_scale: Property<CGFloat>,
    #[objc("@property (getter=isOpaque) BOOL opaque", default = true)]
    pub is_opaque: Property<bool>,
    #[objc("@property (copy) NSString *name")]
    name: Property<Option<String>>,
    #[objc("@property (weak) id delegate")]
    delegate: Property<Weak>,
    #[objc("@property CAAutoresizingMask autoresizingMask")]
    autoresizing_mask: Property<CAAutoresizingMask>,
    #[objc("@property BOOL needsDisplayOnBoundsChange")]
    redisplays: Property<bool>,
    sublayers: Mutex<Vec<Ref<Layer>>>,
}

#[objc]
impl Layer {
    #[objc("+ (instancetype)layer")]
    fn new() -> Self {
        Self::default()
    }

    #[objc("@property CGRect bounds")]
    fn bounds(&self) -> CGRect {
        CGRect { origin: CGPoint::default(), size: self.frame.get().size }
    }

    #[objc(setter)]
    fn set_bounds(&self, bounds: CGRect) {
        self.frame.set(CGRect { size: bounds.size, ..self.frame.get() });
    }

    #[objc("@property (readonly) NSArray<CALayer *> *sublayers")]
    fn sublayers(&self) -> Vec<Ref<Self>> {
        self.sublayers.lock().clone()
    }

    #[objc("- (void)addSublayer:(CALayer *)layer")]
    fn add_sublayer(&self, layer: Ref<Self>) {
        self.sublayers.lock().push(layer);
    }

    /// Adds the Metal layers of this tree to `found`.
    pub fn find_metal_layers(this: &Instance<Self>, found: &mut Vec<Ref<MetalLayer>>) {
        found.extend(this.downcast::<MetalLayer>().map(Instance::retain));
        for layer in this.sublayers() {
            Self::find_metal_layers(&layer, found);
        }
    }
}
