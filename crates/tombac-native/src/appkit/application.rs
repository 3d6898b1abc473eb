//! The application, and its loop of events and frames.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tombac_foundation::prelude::*;

use super::event::{Event, NSEventMask, NSEventType};
use super::frame_limit::FrameLimit;
use super::menu::Menu;
use super::window::Window;
use super::{display, input, is_same};
use crate::metal::{Result, warn};
use crate::quartz::DisplayLink;

/// The longest that the loop sleeps, since work on the main queue doesn't wake it.
const LONGEST_SLEEP: Duration = Duration::from_millis(4);

enumeration!(NSApplicationActivationPolicy: NSInteger {
    Regular = 0, Accessory = 1, Prohibited = 2,
});
header_text!("#define NSApp ((NSApplication *)[NSApplication sharedApplication])");
string_constants!(
    NSApplicationWillFinishLaunchingNotification = "NSApplicationWillFinishLaunchingNotification",
    NSApplicationDidFinishLaunchingNotification = "NSApplicationDidFinishLaunchingNotification",
    NSApplicationDidBecomeActiveNotification = "NSApplicationDidBecomeActiveNotification",
    NSApplicationWillTerminateNotification = "NSApplicationWillTerminateNotification",
    NSEventTrackingRunLoopMode = "NSEventTrackingRunLoopMode",
);

#[objc("@protocol NSApplicationDelegate <NSObject>")]
pub trait ApplicationDelegate {
    #[objc("- (void)applicationWillFinishLaunching:(NSNotification *)notification", optional)]
    fn will_finish_launching(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)applicationDidFinishLaunching:(NSNotification *)notification", optional)]
    fn did_finish_launching(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)applicationDidBecomeActive:(NSNotification *)notification", optional)]
    fn did_become_active(&self, notification: &Object) -> Option<()>;
    #[objc("- (void)applicationWillTerminate:(NSNotification *)notification", optional)]
    fn will_terminate(&self, notification: &Object) -> Option<()>;
    #[objc(
        "- (BOOL)applicationShouldTerminateAfterLastWindowClosed:(NSApplication *)sender",
        optional
    )]
    fn ends_with_last_window(&self, sender: &Object) -> Option<bool>;
}

/// What a subclass of the application or of a window may override.
#[objc]
trait Overrides {
    #[objc("+ (instancetype)new")]
    fn new_instance(&self) -> Ref<Application>;
    #[objc("- (void)sendEvent:(NSEvent *)event")]
    fn send_event(&self, event: &Object);
}

#[objc("@interface NSApplication : NSResponder")]
#[derive(Default)]
pub struct Application {
    #[objc("@property (weak) id<NSApplicationDelegate> delegate")]
    pub delegate: Property<Weak>,
    #[objc("@property (strong) NSMenu *mainMenu")]
    main_menu: Property<Option<Ref<Menu>>>,
    #[objc("@property (strong) NSMenu *windowsMenu")]
    windows_menu: Property<Option<Ref<Menu>>>,
    /// The windows that are open, in the order in which they were shown.
    windows: Mutex<Vec<Ref<Window>>>,
    events: Mutex<VecDeque<Ref<Event>>>,
    frame_limit: Mutex<Option<FrameLimit>>,
    has_launched: Property<bool>,
    is_running: Property<bool>,
}

static SHARED: Mutex<Option<Ref<Application>>> = Mutex::new(None);

/// Without a nib, only a program that has set a delegate can do anything.
#[objc("int NSApplicationMain(int argc, const char **argv)")]
fn application_main(_argc: c_int, _argv: *const c_void) -> Result<c_int> {
    let application = Application::shared();
    application.delegate.get().load().ok_or(
        "Tombac reads no nibs or storyboards; set the application's delegate, and open the \
         window in its applicationDidFinishLaunching:",
    )?;
    Application::run(&application);
    Ok(0)
}

#[objc]
impl Application {
    pub fn shared() -> Ref<Self> {
        SHARED.lock().get_or_insert_with(|| Ref::new(Self::default())).clone()
    }

    /// The class that is asked first, which may be the program's subclass, is the application's.
    #[objc("+ (NSApplication *)sharedApplication")]
    fn shared_of_class(this: &Object) -> Ref<Self> {
        if SHARED.lock().is_none() {
            let made = this.new_instance();
            SHARED.lock().get_or_insert(made);
        }
        Self::shared()
    }

    #[objc("@property (readonly) NSArray<NSWindow *> *windows")]
    pub fn windows(&self) -> Vec<Ref<Window>> {
        self.windows.lock().clone()
    }

    #[objc("@property (readonly) NSWindow *keyWindow")]
    pub fn key_window(&self) -> Option<Ref<Window>> {
        let windows = self.windows();
        windows.iter().find(|window| window.is_key()).or(windows.last()).cloned()
    }

    #[objc("@property (readonly) NSWindow *mainWindow")]
    fn main_window(&self) -> Option<Ref<Window>> {
        self.key_window()
    }

    #[objc("@property (readonly, getter=isRunning) BOOL running")]
    fn is_running(&self) -> bool {
        self.is_running.get()
    }

    /// There is no Dock, and the window manager decides which program is in front.
    #[objc("- (BOOL)setActivationPolicy:(NSApplicationActivationPolicy)policy")]
    fn set_activation_policy(&self, _policy: NSApplicationActivationPolicy) -> bool {
        true
    }

    #[objc("- (void)activateIgnoringOtherApps:(BOOL)ignoringOthers")]
    fn activate_ignoring(&self, _ignoring_others: bool) {}

    #[objc("- (void)activate")]
    fn activate(&self) {}

    #[objc("- (void)updateWindows")]
    fn update_windows(&self) {}

    #[objc("- (void)finishLaunching")]
    fn finish_launching(this: &Instance<Self>) {
        if this.has_launched.get() {
            return;
        }
        this.has_launched.set(true);
        autorelease_pool(|| {
            let will = NSApplicationWillFinishLaunchingNotification.text();
            notify(this.object(), will, &this.delegate, Object::will_finish_launching);
            let did = NSApplicationDidFinishLaunchingNotification.text();
            notify(this.object(), did, &this.delegate, Object::did_finish_launching);
            let active = NSApplicationDidBecomeActiveNotification.text();
            notify(this.object(), active, &this.delegate, Object::did_become_active);
        });
    }

    #[objc("- (void)run")]
    fn run(this: &Instance<Self>) {
        this.is_running.set(true);
        Self::finish_launching(this);
        while this.is_running.get() {
            autorelease_pool(|| {
                let event = this.events.lock().pop_front();
                match event {
                    Some(event) => this.object().send_event(event.object()),
                    None => Self::turn(this, LONGEST_SLEEP),
                }
            });
        }
    }

    #[objc("- (void)stop:(id)sender")]
    fn stop(&self, _sender: Option<&Object>) {
        self.is_running.set(false);
    }

    #[objc("- (void)terminate:(id)sender")]
    fn terminate(this: &Instance<Self>, _sender: Option<&Object>) {
        let name = NSApplicationWillTerminateNotification.text();
        notify(this.object(), name, &this.delegate, Object::will_terminate);
        std::process::exit(0);
    }

    #[objc(
        "- (NSEvent *)nextEventMatchingMask:(NSEventMask)mask untilDate:(NSDate *)date \
         inMode:(NSString *)mode dequeue:(BOOL)dequeue"
    )]
    fn next_event(
        this: &Instance<Self>,
        mask: NSEventMask,
        date: Option<&Date>,
        _mode: Option<&Object>,
        dequeue: bool,
    ) -> Option<Ref<Event>> {
        let take = || {
            let mut events = this.events.lock();
            let place = events.iter().position(|event| event.matches(mask))?;
            if dequeue { events.remove(place) } else { events.get(place).cloned() }
        };
        let deadline = date.map_or(Some(Instant::now()), Date::deadline);
        // Even with no time to wait, the loop turns once.
        take().or_else(|| {
            loop {
                let left = deadline
                    .map_or(Duration::MAX, |at| at.saturating_duration_since(Instant::now()));
                autorelease_pool(|| Self::turn(this, left.min(LONGEST_SLEEP)));
                match take() {
                    None if !left.is_zero() => {}
                    event => return event,
                }
            }
        })
    }

    #[objc("- (void)postEvent:(NSEvent *)event atStart:(BOOL)atStart")]
    pub fn post_event(&self, event: Ref<Event>, at_start: bool) {
        let mut events = self.events.lock();
        if at_start { events.push_front(event) } else { events.push_back(event) }
    }

    /// Offers an event to the monitors, then to the menus, and then to its window.
    #[objc("- (void)sendEvent:(NSEvent *)event")]
    fn send_event(&self, event: Ref<Event>) {
        let Some(event) = Event::pass_through_monitors(event) else { return };
        let menu = self.main_menu.get().filter(|_| event.kind == NSEventType::KeyDown);
        if !menu.is_some_and(|menu| menu.perform_key_equivalent(&event))
            && let Some(window) = &event.window
        {
            window.object().send_event(event.object());
        }
    }

    /// One turn of the loop: timers, the frames that are due, and then the window system's events,
    /// for which it waits up to `longest_sleep`.
    fn turn(this: &Instance<Self>, longest_sleep: Duration) {
        main_queue::drain();
        let until_frames = this.windows().into_iter().map(|window| Window::update(&window));
        let sleep = until_frames.fold(longest_sleep, Duration::min);
        let sleep = sleep.min(DisplayLink::fire_all(display::is_connected()));
        match this.has_drawn_enough() {
            Ok(false) => {}
            Ok(true) => Self::terminate(this, None),
            Err(failure) => {
                warn(failure.message);
                std::process::exit(1);
            }
        }
        for (id, event) in display::take_events(sleep) {
            if let Some(window) = this.windows().iter().find(|window| window.has_id(id)) {
                input::handle(window, event).into_iter().for_each(|it| this.post_event(it, false));
            }
        }
    }

    fn has_drawn_enough(&self) -> Result<bool> {
        let windows = self.windows();
        if windows.is_empty() {
            return Ok(false);
        }
        let layer = windows.iter().find_map(|window| window.shown_layer());
        let mut kept = self.frame_limit.lock();
        let limit = kept.take().map_or_else(|| FrameLimit::new(display::is_connected()), Ok)?;
        kept.insert(limit).is_reached(layer.as_deref())
    }

    pub fn add_window(&self, window: &Instance<Window>) {
        self.remove_window(window);
        self.windows.lock().push(window.retain());
    }

    pub fn remove_window(&self, window: &Instance<Window>) {
        self.windows.lock().retain(|open| !is_same(open.object(), window.object()));
    }

    /// Ends the program if that was its last window. A Mac's would stay in the Dock unless its
    /// delegate says otherwise, but here nothing could reach it again.
    pub fn after_closing_window(this: &Instance<Self>) {
        if this.windows().is_empty() && this.is_running.get() {
            let delegate = this.delegate.get().load();
            if delegate.and_then(|it| it.ends_with_last_window(this.object())) != Some(false) {
                Self::terminate(this, None);
            }
        }
    }
}

/// Tells the delegate of `sender`, and then the observers of the notification.
pub fn notify(
    sender: &Object,
    name: &str,
    delegate: &Property<Weak>,
    tell: fn(&Object, &Object) -> Option<()>,
) {
    let notification = Ref::new(Notification::new(name.to_owned(), Some(sender.id())));
    if let Some(delegate) = delegate.get().load() {
        tell(&delegate, notification.object());
    }
    NotificationCenter::shared().post(&notification);
}

#[objc("@interface NSRunningApplication : NSObject")]
#[derive(Default)]
pub struct RunningApplication;

#[objc]
impl RunningApplication {
    #[objc("+ (NSRunningApplication *)currentApplication")]
    fn current() -> Self {
        Self
    }

    #[objc("@property (readonly) NSString *localizedName")]
    fn name(&self) -> Option<String> {
        Some(std::env::current_exe().ok()?.file_name()?.to_string_lossy().into_owned())
    }
}
