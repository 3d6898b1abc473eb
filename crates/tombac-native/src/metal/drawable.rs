//! What a command buffer presents. Core Animation's drawables are a subclass.

use tombac_foundation::prelude::*;

use super::Result;

#[objc("@protocol MTLDrawable <NSObject>")]
pub struct Drawable {
    pub raw: tombac::Drawable,
}

header_text!("typedef void (^MTLDrawablePresentedHandler)(id<MTLDrawable>);");

readonly_properties! { Drawable as drawable:
    "NSUInteger drawableID" drawable_id: usize = drawable.raw.drawable_id() as usize;
    "CFTimeInterval presentedTime" presented_time: f64 = drawable.raw.presented_time();
}

#[objc]
impl Drawable {
    #[objc("- (void)present")]
    fn present(&self) -> Result {
        Ok(self.raw.present()?)
    }

    #[objc("- (void)presentAtTime:(CFTimeInterval)time")]
    fn present_at_time(&self, time: f64) -> Result {
        Ok(self.raw.present_at_time(time)?)
    }

    #[objc("- (void)presentAfterMinimumDuration:(CFTimeInterval)duration")]
    fn present_after(&self, duration: f64) -> Result {
        Ok(self.raw.present_after_minimum_duration(duration)?)
    }

    /// The handler holds no count of this object, or a drawable that is never presented would
    /// never go back to its layer. If the object is gone by then, the handler gets another.
    #[objc("- (void)addPresentedHandler:(MTLDrawablePresentedHandler)handler")]
    fn add_presented_handler(this: &Instance<Self>, handler: Block<(Id,)>) -> Result {
        let original = Weak::new(this.object());
        Ok(this.raw.add_presented_handler(move |raw| {
            let successor = || Ref::new(Self { raw: raw.clone() }).id();
            handler.call((original.load().unwrap_or_else(successor),));
        })?)
    }
}
