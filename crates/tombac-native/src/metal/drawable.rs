//! What a command buffer presents. Core Animation's drawables are a subclass.

use std::sync::Arc;

use tombac_foundation::prelude::*;

use super::Result;

#[objc("@protocol MTLDrawable <NSObject>")]
pub struct Drawable {
    pub raw: tombac::Drawable,
    /// Those of its layer.
    pub presentations: Arc<Mutex<Presentations>>,
}

/// What a program has asked to present of one layer's drawables.
#[derive(Default)]
pub struct Presentations {
    pub count: u64,
    /// The command buffer that presents the latest, unless the drawable was presented directly.
    pub latest: Option<tombac::CommandBuffer>,
}

header_text!("typedef void (^MTLDrawablePresentedHandler)(id<MTLDrawable>);");

readonly_properties! { Drawable as drawable:
    "NSUInteger drawableID" drawable_id: usize = drawable.raw.drawable_id() as usize;
    "CFTimeInterval presentedTime" presented_time: f64 = drawable.raw.presented_time();
}

#[objc]
impl Drawable {
    /// Counts a presentation, and gives the drawable to present.
    pub fn presented_by(&self, commands: Option<&tombac::CommandBuffer>) -> &tombac::Drawable {
        let mut presentations = self.presentations.lock();
        presentations.count += 1;
        presentations.latest = commands.cloned();
        &self.raw
    }

    #[objc("- (void)present")]
    fn present(&self) -> Result {
        Ok(self.presented_by(None).present()?)
    }

    #[objc("- (void)presentAtTime:(CFTimeInterval)time")]
    fn present_at_time(&self, time: f64) -> Result {
        Ok(self.presented_by(None).present_at_time(time)?)
    }

    #[objc("- (void)presentAfterMinimumDuration:(CFTimeInterval)duration")]
    fn present_after(&self, duration: f64) -> Result {
        Ok(self.presented_by(None).present_after_minimum_duration(duration)?)
    }

    /// The handler holds no count of this object, or a drawable that is never presented would
    /// never go back to its layer. If the object is gone by then, the handler gets another.
    #[objc("- (void)addPresentedHandler:(MTLDrawablePresentedHandler)handler")]
    fn add_presented_handler(this: &Instance<Self>, handler: Block<(Id,)>) -> Result {
        let (original, presentations) = (Weak::new(this.object()), this.presentations.clone());
        Ok(this.raw.add_presented_handler(move |raw| {
            let successor = || Ref::new(Self { raw: raw.clone(), presentations }).id();
            handler.call((original.load().unwrap_or_else(successor),));
        })?)
    }
}
