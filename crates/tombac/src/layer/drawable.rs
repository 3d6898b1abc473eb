//! A drawable: one frame's texture, from when it is lent until it is presented.

use std::fmt;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::Layer;
use crate::base::error::{Error, Result, ensure};
use crate::encoder::command_buffer::CommandBuffer;
use crate::replay::{self, Step};
use crate::resource::texture::Texture;
use crate::scheduler::{Condition, Milestone, QueueId, Ticket, current_media_time, shield};

/// A texture to render one frame to. It goes back to its [`Layer`] when it has been presented, or
/// is dropped.
#[doc(alias = "CAMetalDrawable", alias = "MTLDrawable")]
#[derive(Clone)]
pub struct Drawable(Arc<Shared>);

struct Shared {
    id: u64,
    texture: Texture,
    layer: Layer,
    /// `None` once it has been told to present.
    unpresented: Mutex<Option<Unpresented>>,
    presented_time: Arc<Mutex<f64>>,
}

struct Unpresented {
    loan: Loan,
    handlers: Vec<Handler>,
    /// The latest command buffer that was told to present it.
    presenter: Weak<Ticket>,
}

type Handler = Box<dyn FnOnce(&Drawable) + Send>;

/// Returns a texture to its layer when dropped.
struct Loan(Layer, Texture);

impl Drop for Loan {
    fn drop(&mut self) {
        self.0.take_back(&self.1);
    }
}

/// When to present.
#[derive(Clone, Copy)]
enum Timing {
    Now,
    At(f64),
    AfterPrevious(f64),
}

impl Drawable {
    pub(super) fn new(layer: &Layer, texture: Texture, id: u64) -> Self {
        let loan = Loan(layer.clone(), texture.clone());
        Self(Arc::new(Shared {
            id,
            texture,
            layer: layer.clone(),
            unpresented: Mutex::new(Some(Unpresented {
                loan,
                handlers: Vec::new(),
                presenter: Weak::new(),
            })),
            presented_time: Arc::default(),
        }))
    }

    /// The texture to render to. After presenting, it is a later drawable's.
    pub fn texture(&self) -> &Texture {
        &self.0.texture
    }

    /// The layer that lent the drawable.
    pub fn layer(&self) -> &Layer {
        &self.0.layer
    }

    /// How many drawables the layer lent before this one.
    pub fn drawable_id(&self) -> u64 {
        self.0.id
    }

    /// When the picture went to the window system, on the clock of [`current_media_time`]. It is
    /// 0 until then, and stays 0 if the frame was dropped because the window is hidden.
    pub fn presented_time(&self) -> f64 {
        *self.0.presented_time.lock()
    }

    /// Shows the drawable as the command buffers committed so far leave it, except those that
    /// are waiting for something. [`CommandBuffer::present_drawable`] is the usual way.
    pub fn present(&self) -> Result<()> {
        let ticket = self.schedule(Timing::Now)?;
        if self.layer().presents_with_transaction() {
            self.layer().device().scheduler().wait(&ticket, Milestone::Completed)?;
        }
        Ok(())
    }

    /// Like [`Self::present`], but not before `time` on the clock of [`current_media_time`].
    pub fn present_at_time(&self, time: f64) -> Result<()> {
        self.schedule(Timing::At(time)).map(drop)
    }

    /// Like [`Self::present`], but at least `duration` seconds after the drawable before it.
    pub fn present_after_minimum_duration(&self, duration: f64) -> Result<()> {
        self.schedule(Timing::AfterPrevious(duration)).map(drop)
    }

    /// Has `handler` called once the drawable has been presented, on a thread of Tombac's. A
    /// layer's handlers run one at a time and in order.
    pub fn add_presented_handler(
        &self,
        handler: impl FnOnce(&Self) + Send + 'static,
    ) -> Result<()> {
        let mut unpresented = self.0.unpresented.lock();
        unpresented.as_mut().ok_or_else(already_presented)?.handlers.push(Box::new(handler));
        Ok(())
    }

    fn schedule(&self, timing: Timing) -> Result<Arc<Ticket>> {
        timing.validate()?;
        let unpresented = self.0.unpresented.lock().take();
        let Unpresented { loan, handlers, .. } = unpresented.ok_or_else(already_presented)?;
        let (layer, texture) = (self.layer().clone(), self.texture().clone());
        let presented_time = Arc::clone(&self.0.presented_time);
        let show = Step::host(move |_| {
            // Later work on the texture is submitted later, so it can be lent again at once.
            let _loan = loan;
            if layer.show(&texture)? {
                *presented_time.lock() = current_media_time();
            }
            Ok(())
        });

        let layer = self.layer();
        let ticket = Arc::<Ticket>::default();
        let mut state = layer.0.state.lock();
        let now = current_media_time();
        let time = timing.resolve(state.last_presentation_time).max(now);
        (state.last_presentation_time, state.last_presentation) = (time, Some(Arc::clone(&ticket)));
        let wait =
            Step::Wait(Condition::Time(Instant::now() + Duration::from_secs_f64(time - now)));

        let acquire = layer.0.window.is_some().then(|| {
            let (layer, texture) = (layer.clone(), self.texture().clone());
            Step::blocking(move |_| layer.acquire(&texture))
        });
        let steps = (time > now).then_some(wait).into_iter().chain(acquire).chain([show]);
        let mut job = replay::job(layer.device(), steps.collect());
        if !handlers.is_empty() {
            let this = self.clone();
            let call = move || handlers.into_iter().for_each(|handler| shield(|| handler(&this)));
            job.on_completed = Some(Box::new(call));
        }
        layer.device().scheduler().commit(QueueId::Presentation(layer.0.id), &ticket, job);
        Ok(ticket)
    }
}

fn already_presented() -> Error {
    Error::invalid("the drawable is already presented; each one can be presented once")
}

impl Timing {
    /// The longest that a presentation may be put off, in seconds.
    const HORIZON: f64 = 86_400.0;

    fn resolve(self, previous: f64) -> f64 {
        match self {
            Self::Now => 0.0,
            Self::At(time) => time,
            Self::AfterPrevious(duration) => previous + duration,
        }
    }

    fn validate(self) -> Result<()> {
        let now = current_media_time();
        let time = self.resolve(now);
        ensure!(
            time - now <= Self::HORIZON,
            "the presentation time ({time}) must be within a day of current_media_time ({now})"
        );
        Ok(())
    }
}

impl CommandBuffer {
    /// Presents `drawable` as this command buffer leaves it. If the command buffer fails before it
    /// runs, the drawable is not presented.
    pub fn present_drawable(&self, drawable: &Drawable) {
        self.present("present_drawable", drawable, Timing::Now);
    }

    /// Like [`Self::present_drawable`], but not before `time` on the clock of
    /// [`current_media_time`]. The command buffer doesn't wait for that time.
    pub fn present_drawable_at_time(&self, drawable: &Drawable, time: f64) {
        self.present("present_drawable_at_time", drawable, Timing::At(time));
    }

    /// Like [`Self::present_drawable`], but at least `duration` seconds after the drawable before.
    pub fn present_drawable_after_minimum_duration(&self, drawable: &Drawable, duration: f64) {
        let call = "present_drawable_after_minimum_duration";
        self.present(call, drawable, Timing::AfterPrevious(duration));
    }

    fn present(&self, call: &'static str, drawable: &Drawable, timing: Timing) {
        let step = || {
            self.device().ensure_owns(drawable.layer().device(), "drawable")?;
            timing.validate()?;
            // A second request in this command buffer would fail only after its commands had run.
            let (mut guard, ticket) =
                (drawable.0.unpresented.lock(), Arc::downgrade(self.ticket()));
            let unpresented = guard.as_mut().filter(|it| !it.presenter.ptr_eq(&ticket));
            unpresented.ok_or_else(already_presented)?.presenter = ticket;
            let drawable = drawable.clone();
            Ok(Step::host(move |_| {
                drawable.schedule(timing).map(drop).map_err(|e| e.context(call))
            }))
        };
        self.add_last_step(call, step());
    }
}

crate::base::handle::compare_by_identity!(Drawable);

impl fmt::Debug for Drawable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Drawable").field("drawable_id", &self.drawable_id()).finish_non_exhaustive()
    }
}
