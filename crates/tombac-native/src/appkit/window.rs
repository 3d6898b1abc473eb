//! Windows. The window manager places and decorates them, so a frame is the same as its content.

use std::sync::{Arc, Once};
use std::time::Duration;

use tombac_foundation::prelude::*;
use tombac_kit::winit::dpi::LogicalSize;
use tombac_kit::winit::window::{Fullscreen, Window as RealWindow, WindowId};

use super::application::{Application, notify};
use super::display::{self, Screen};
use super::input::Input;
use super::responder::{FocusOverrides, Responder};
use super::view::{View, ViewOverrides};
use super::view_controller::{ControllerOverrides, ViewController};
use crate::metal::{Result, warn};
use crate::quartz::{Layer, MetalLayer};

options!(NSWindowStyleMask: NSUInteger {
    Borderless = 0, Titled = 1, Closable = 2, Miniaturizable = 4, Resizable = 8,
    FullScreen = 1 << 14, FullSizeContentView = 1 << 15,
});
enumeration!(NSBackingStoreType: NSUInteger, prefix NSBackingStore {
    Retained = 0, Nonretained = 1, Buffered = 2,
});
options!(NSWindowOcclusionState: NSUInteger { Visible = 2 });
options!(NSWindowCollectionBehavior: NSUInteger { Default = 0, FullScreenPrimary = 1 << 7 });
header_text!(
    "#define NSBorderlessWindowMask NSWindowStyleMaskBorderless
#define NSTitledWindowMask NSWindowStyleMaskTitled
#define NSClosableWindowMask NSWindowStyleMaskClosable
#define NSMiniaturizableWindowMask NSWindowStyleMaskMiniaturizable
#define NSResizableWindowMask NSWindowStyleMaskResizable"
);
string_constants!(
    NSWindowWillCloseNotification = "NSWindowWillCloseNotification",
    NSWindowDidResizeNotification = "NSWindowDidResizeNotification",
    NSWindowDidBecomeKeyNotification = "NSWindowDidBecomeKeyNotification",
    NSWindowDidResignKeyNotification = "NSWindowDidResignKeyNotification",
);

#[objc("@protocol NSWindowDelegate <NSObject>")]
pub trait WindowDelegate {
    #[objc("- (BOOL)windowShouldClose:(NSWindow *)sender", optional)]
    fn should_close(&self, sender: &Object) -> Option<bool>;
    #[objc("- (void)windowWillClose:(NSNotification *)notification", optional)]
    fn will_close(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)windowDidResize:(NSNotification *)notification", optional)]
    fn did_resize(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)windowDidBecomeKey:(NSNotification *)notification", optional)]
    fn did_become_key(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)windowDidResignKey:(NSNotification *)notification", optional)]
    fn did_resign_key(&self, notification: &Object) -> Option<()>;
}

#[objc("@interface NSWindow : NSResponder")]
#[derive(Default)]
pub struct Window {
    #[objc("@property (weak) id<NSWindowDelegate> delegate")]
    pub delegate: Property<Weak>,
    /// It and the least size take effect when the window is shown.
    #[objc("@property NSWindowStyleMask styleMask")]
    style: Property<NSWindowStyleMask>,
    #[objc("@property NSSize minSize")]
    min_size: Property<CGSize>,
    #[objc("@property BOOL acceptsMouseMovedEvents")]
    pub accepts_moves: Property<bool>,
    /// Closing never releases a window, so one that relies on that is leaked.
    #[objc("@property (getter=isReleasedWhenClosed) BOOL releasedWhenClosed")]
    is_released_when_closed: Property<bool>,
    #[objc("@property (getter=isOpaque) BOOL opaque")]
    is_opaque: Property<bool>,
    /// This and `restorable` are the window manager's business, and change nothing.
    #[objc("@property NSWindowCollectionBehavior collectionBehavior")]
    collection_behavior: Property<NSWindowCollectionBehavior>,
    #[objc("@property (getter=isRestorable) BOOL restorable")]
    is_restorable: Property<bool>,
    title: Property<String>,
    frame: Property<CGRect>,
    pub content: Property<Option<Ref<View>>>,
    controller: Property<Option<Ref<ViewController>>>,
    pub first_responder: Property<Weak>,
    /// The view in which a button went down, which gets the rest of the drag.
    pub dragged: Property<Weak>,
    /// The window system's window, while this one is shown on a display.
    pub real: Property<Option<Arc<RealWindow>>>,
    shown_layer: Property<Option<Ref<MetalLayer>>>,
    is_visible: Property<bool>,
    pub is_key: Property<bool>,
    pub is_occluded: Property<bool>,
    pub input: Mutex<Input>,
}

readonly_properties! { Window as window:
    "BOOL visible", "isVisible" is_visible: bool = window.is_visible.get();
    "BOOL canBecomeKeyWindow" can_become_key: bool = true;
    "NSScreen *screen" screen: Screen = Screen::main();
    "NSPoint mouseLocationOutsideOfEventStream"
        mouse_location: CGPoint = window.input.lock().location.unwrap_or_default();
    "NSWindowOcclusionState occlusionState" occlusion: NSWindowOcclusionState =
        match window.is_visible.get() && !window.is_occluded.get() {
            true => NSWindowOcclusionState::Visible,
            false => NSWindowOcclusionState::default(),
        };
}

/// Its contents and size.
#[objc]
impl Window {
    #[objc(
        "- (instancetype)initWithContentRect:(NSRect)rect styleMask:(NSWindowStyleMask)style \
         backing:(NSBackingStoreType)backing defer:(BOOL)defer"
    )]
    fn new(
        this: &Instance<Self>,
        rect: CGRect,
        style: NSWindowStyleMask,
        _backing: NSBackingStoreType,
        _defer: bool,
    ) -> Ref<Self> {
        this.frame.set(rect);
        this.style.set(style);
        Self::set_content_view(this, Some(Ref::new(View::default())));
        this.retain()
    }

    #[objc(
        "- (instancetype)initWithContentRect:(NSRect)rect styleMask:(NSWindowStyleMask)style \
         backing:(NSBackingStoreType)backing defer:(BOOL)defer screen:(NSScreen *)screen"
    )]
    fn on_screen(
        this: &Instance<Self>,
        rect: CGRect,
        style: NSWindowStyleMask,
        backing: NSBackingStoreType,
        defer: bool,
        _screen: Option<&Screen>,
    ) -> Ref<Self> {
        Self::new(this, rect, style, backing, defer)
    }

    #[objc("@property (copy) NSString *title")]
    fn title(&self) -> String {
        self.title.get()
    }

    #[objc(setter)]
    fn set_title(&self, title: String) {
        if let Some(real) = self.real.get() {
            real.set_title(&title);
        }
        self.title.set(title);
    }

    #[objc("@property (strong) NSView *contentView")]
    fn content_view(&self) -> Option<Ref<View>> {
        self.content.get()
    }

    #[objc(setter)]
    fn set_content_view(this: &Instance<Self>, view: Option<Ref<View>>) {
        if let Some(before) = this.content.get() {
            View::move_to_window(&before, Weak::default());
        }
        this.content.set(view.clone());
        if let Some(view) = view {
            view.part::<Responder>().next.set(Weak::new(this.object()));
            View::set_frame(&view, CGRect { origin: CGPoint::default(), size: this.frame().size });
            View::move_to_window(&view, Weak::new(this.object()));
        }
    }

    #[objc("@property (strong) NSViewController *contentViewController")]
    fn controller(&self) -> Option<Ref<ViewController>> {
        self.controller.get()
    }

    /// The window takes the size of the controller's view, and the controller comes between the
    /// two in the chain of responders.
    #[objc(setter)]
    fn set_controller(this: &Instance<Self>, controller: Option<Ref<ViewController>>) {
        this.controller.set(controller.clone());
        let view = controller.as_deref().and_then(ViewController::view);
        let size = view.as_ref().map(|view| view.bounds().size);
        if let Some(size) = size.filter(|size| size.width > 0.0 && size.height > 0.0) {
            Self::set_content_size(this, size);
        }
        Self::set_content_view(this, view.clone());
        if let (Some(controller), Some(view)) = (controller, view) {
            view.part::<Responder>().next.set(Weak::new(controller.object()));
            controller.part::<Responder>().next.set(Weak::new(this.object()));
        }
    }

    #[objc("@property (readonly) NSRect frame")]
    pub fn frame(&self) -> CGRect {
        self.frame.get()
    }

    #[objc("@property (readonly) CGFloat backingScaleFactor")]
    pub fn scale(&self) -> CGFloat {
        self.real.get().map_or_else(|| Screen::main().scale, |real| real.scale_factor())
    }

    #[objc("- (NSRect)contentRectForFrameRect:(NSRect)frame")]
    fn content_rect(&self, frame: CGRect) -> CGRect {
        frame
    }

    #[objc("- (void)setFrameOrigin:(NSPoint)origin")]
    fn set_origin(&self, origin: CGPoint) {
        self.frame.set(CGRect { origin, ..self.frame() });
    }

    #[objc("- (void)center")]
    fn center(&self) {}

    #[objc("- (void)setFrame:(NSRect)frame display:(BOOL)display")]
    fn set_frame(this: &Instance<Self>, frame: CGRect, _display: bool) {
        Self::set_content_size(this, frame.size);
    }

    #[objc("- (void)setContentSize:(NSSize)size")]
    fn set_content_size(this: &Instance<Self>, size: CGSize) {
        if let Some(real) = this.real.get() {
            // If the window manager decides otherwise, an event says so.
            let _ = real.request_inner_size(LogicalSize::new(size.width, size.height));
        }
        Self::resize(this, size);
    }

    #[objc("- (void)toggleFullScreen:(id)sender")]
    fn toggle_full_screen(&self, _sender: Option<&Object>) {
        if let Some(real) = self.real.get() {
            real.set_fullscreen(
                real.fullscreen().is_none().then_some(Fullscreen::Borderless(None)),
            );
        }
    }

    pub fn follow_size(this: &Instance<Self>) {
        if let Some(real) = this.real.get() {
            let LogicalSize { width, height } = real.inner_size().to_logical(real.scale_factor());
            Self::resize(this, CGSize { width, height });
        }
    }

    fn resize(this: &Instance<Self>, size: CGSize) {
        if this.frame().size != size {
            this.frame.set(CGRect { size, ..this.frame() });
            if let Some(view) = this.content.get() {
                view.object().set_frame_size(size);
            }
            this.views().iter().for_each(|view| view.object().update_tracking_areas());
            let name = NSWindowDidResizeNotification.text();
            notify(this.object(), name, &this.delegate, Object::did_resize);
        }
    }
}

/// Showing, drawing and closing it.
#[objc]
impl Window {
    #[objc("- (void)makeKeyAndOrderFront:(id)sender")]
    fn make_key_and_order_front(this: &Instance<Self>, sender: Option<&Object>) -> Result {
        Self::order_front(this, sender)?;
        Self::set_key(this, true);
        Ok(())
    }

    #[objc("- (void)orderFrontRegardless")]
    fn order_front_regardless(this: &Instance<Self>) -> Result {
        Self::order_front(this, None)
    }

    #[objc("- (void)orderFront:(id)sender")]
    fn order_front(this: &Instance<Self>, _sender: Option<&Object>) -> Result {
        if this.is_visible.get() {
            return Ok(());
        }
        let (size, least, style) = (this.frame().size, this.min_size.get(), this.style.get());
        let attributes = RealWindow::default_attributes()
            .with_title(this.title())
            .with_inner_size(LogicalSize::new(size.width.max(1.0), size.height.max(1.0)))
            .with_min_inner_size(LogicalSize::new(least.width.max(1.0), least.height.max(1.0)))
            .with_decorations(style.contains(NSWindowStyleMask::Titled))
            .with_resizable(style.contains(NSWindowStyleMask::Resizable));
        let controller = this.controller.get();
        controller.iter().for_each(|it| it.object().view_will_appear());
        this.real.set(display::open(attributes)?);
        this.is_visible.set(true);
        Application::shared().add_window(this);
        this.choose_layer();
        // Keys go to the first view that wants them, unless the program has chosen.
        if this.first_responder.get().load().is_none()
            && let Some(view) = this.views().iter().find(|it| it.object().accepts_first_responder())
        {
            Self::make_first_responder(this, Some(view.object()));
        }
        controller.iter().for_each(|it| it.object().view_did_appear());
        Ok(())
    }

    #[objc("- (void)orderOut:(id)sender")]
    fn order_out(this: &Instance<Self>, _sender: Option<&Object>) {
        this.is_visible.set(false);
        // Drawables that are still in use keep the real window, so it is hidden first.
        if let Some(real) = this.real.get() {
            real.set_visible(false);
        }
        this.real.set(None);
        this.choose_layer();
        Application::shared().remove_window(this);
    }

    #[objc("- (void)setIsVisible:(BOOL)visible")]
    fn set_visible(this: &Instance<Self>, is_visible: bool) -> Result {
        if is_visible {
            return Self::order_front(this, None);
        }
        Self::order_out(this, None);
        Ok(())
    }

    #[objc("- (void)performClose:(id)sender")]
    pub fn perform_close(this: &Instance<Self>, _sender: Option<&Object>) {
        let delegate = this.delegate.get().load();
        if delegate.and_then(|delegate| delegate.should_close(this.object())) != Some(false) {
            Self::close(this);
        }
    }

    #[objc("- (void)close")]
    fn close(this: &Instance<Self>) {
        let this = this.retain();
        let name = NSWindowWillCloseNotification.text();
        notify(this.object(), name, &this.delegate, Object::will_close);
        Self::order_out(&this, None);
        Application::after_closing_window(&Application::shared());
    }

    pub fn views(&self) -> Vec<Ref<View>> {
        self.content.get().map_or_else(Vec::new, |view| View::with_descendants(&view))
    }

    /// Connects the first Metal layer of the views to the real window.
    fn choose_layer(&self) {
        let mut layers = Vec::new();
        for layer in self.views().iter().filter_map(|view| view.object().backing_layer()) {
            Layer::find_metal_layers(&layer, &mut layers);
        }
        if layers.len() > 1 {
            static ONCE: Once = Once::new();
            ONCE.call_once(|| warn("a window has several Metal layers, and shows only the first"));
        }
        let first = layers.into_iter().next();
        if let Some(before) = self.shown_layer.get()
            && first.as_ref().is_none_or(|first| !super::is_same(first.object(), before.object()))
        {
            before.show_in(None);
        }
        if let Some(first) = &first {
            first.show_in(self.real.get().as_ref());
        }
        self.shown_layer.set(first);
    }

    pub fn shown_layer(&self) -> Option<Ref<MetalLayer>> {
        self.shown_layer.get()
    }

    pub fn has_id(&self, id: WindowId) -> bool {
        self.real.get().is_some_and(|real| real.id() == id)
    }

    pub fn redisplay(&self) {
        self.views().iter().for_each(|view| view.needs_display.set(true));
    }

    /// Draws the frames that are due, and says how soon the next is. With no display all are due.
    pub fn update(&self) -> Duration {
        self.choose_layer();
        let content = self.content.get().filter(|_| !self.is_occluded.get());
        content.map_or(Duration::MAX, |view| View::draw_tree(&view, self.real.get().is_some()))
    }
}
