//! Private displays: a plain one, and X11 and Wayland desktops whose second monitor comes and goes.

use std::{
    io::{BufRead, BufReader},
    os::unix::fs::{MetadataExt, PermissionsExt},
    path::Path,
    process::{Command, Stdio},
};

use image::RgbImage;

use super::{Rig, Running, picture, wait_for};

/// What iOS gives the main thread.
const STACK_BYTES: usize = 1 << 20;
const VALIDATION_LOG: &str = "vulkan.log";
/// An X11 window can change size between asking and making its swapchain. wgpu ignores this one too.
const RESIZE_RACE: &str = "VUID-VkSwapchainCreateInfoKHR-imageExtent-01274";
const TWO_MONITORS: &str = r#"
Section "ServerFlags"
    Option "AutoAddDevices" "false"
    Option "AutoAddGPU" "false"
EndSection
Section "Device"
    Identifier "card"
    Driver "dummy"
    VideoRam 16000
EndSection
Section "Screen"
    Identifier "screen"
    Device "card"
    DefaultDepth 24
    SubSection "Display"
        Depth 24
        Virtual 1280 480
        Modes "640x480"
    EndSubSection
EndSection
"#;

impl Rig {
    /// Every window runs on a phone's stack, with Vulkan's validation on.
    pub(super) fn strict_window(&self, program: &Path) -> Command {
        let settings = format!(
            "khronos_validation.debug_action = VK_DBG_LAYER_ACTION_LOG_MSG\n\
             khronos_validation.report_flags = error\n\
             khronos_validation.message_id_filter = {RESIZE_RACE}\n\
             khronos_validation.log_filename = {}\n",
            self.path(VALIDATION_LOG).display()
        );
        std::fs::write(self.path("vk_layer_settings.txt"), settings).unwrap();
        let mut command = Command::new("prlimit");
        command
            .arg(format!("--stack={STACK_BYTES}"))
            .arg(program)
            .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
            .env("VK_LAYER_SETTINGS_PATH", self.path("vk_layer_settings.txt"));
        command
    }

    fn start_x_server(&mut self, line: &str) {
        let mut command = self.command(&format!("{line} -displayfd 1 -nolisten tcp -noreset"));
        let mut server = Self::start_quietly(command.stdout(Stdio::piped()));
        let mut number = String::new();
        let mut output = BufReader::new(server.0.stdout.take().unwrap());
        assert!(
            output.read_line(&mut number).unwrap() > 0,
            "{line} did not start"
        );
        self.display.push(server);
        self.display_settings = vec![("DISPLAY", format!(":{}", number.trim()).into())];
    }

    pub fn start_display(&mut self) {
        self.start_x_server("Xvfb -screen 0 640x480x24");
    }

    /// Xorg and a window manager, with the monitors DUMMY0 and DUMMY1 side by side.
    pub fn start_x11_desktop(&mut self) {
        std::fs::write(self.path("xorg.conf"), TWO_MONITORS).unwrap();
        self.start_x_server(
            "/usr/lib/xorg/Xorg -config xorg.conf -configdir none -logfile x.log -novtswitch -sharevts",
        );
        self.run("xrandr --addmode DUMMY1 640x480");
        self.run("xrandr --output DUMMY0 --mode 640x480 --primary");
        self.switch_x11_projector(true);
        let manager = Self::start_quietly(self.command("openbox").stdout(Stdio::null()));
        self.display.push(manager);
        wait_for("the window manager", || {
            self.attempt("xdotool get_desktop").status.success()
        });
    }

    pub fn display_name(&self) -> String {
        self.display_settings[0].1.to_string_lossy().into()
    }

    pub fn switch_x11_projector(&self, on: bool) {
        let state = if on {
            "--mode 640x480 --right-of DUMMY0"
        } else {
            "--off"
        };
        self.run(&format!("xrandr --output DUMMY1 {state}"));
    }

    /// Opens the app over the whole display, and waits for its first picture.
    pub fn open_window(&self, flags: &str) -> Running {
        let size = if flags.contains("--phone") {
            ""
        } else {
            " --size 640x480"
        };
        let app = self.spawn(format!("tonescope{size} {flags}").trim());
        wait_for("the window", || {
            self.screenshot().pixels().any(|pixel| pixel.0 != [0; 3])
        });
        self.run("xdotool search --name Tonescope windowfocus");
        app
    }

    pub fn screenshot(&self) -> RgbImage {
        self.run("import -window root screen.png");
        picture(&self.path("screen.png"))
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let has_opened_window = self.path("vk_layer_settings.txt").exists();
        if has_opened_window && !std::thread::panicking() {
            let errors = std::fs::read_to_string(self.path(VALIDATION_LOG));
            assert_eq!(errors.expect("the validation layer is installed"), "");
        }
    }
}

/// A Wayland desktop with the monitors WL-1 and WL-2. Sway's headless back end cannot take an output
/// away, so these are the windows of one sway inside another.
pub struct Sway {
    folder: tempfile::TempDir,
}

impl Sway {
    pub fn start(rig: &mut Rig) -> Self {
        let sway = Self {
            folder: tempfile::tempdir().unwrap(),
        };
        let folder = sway.folder.path();
        std::fs::set_permissions(folder, PermissionsExt::from_mode(0o777)).unwrap();
        let config = "xwayland disable\ndefault_border none\noutput HEADLESS-1 mode 960x360\n";
        std::fs::write(folder.join("config"), config).unwrap();
        // Sway refuses to run as root.
        let is_root = folder.metadata().unwrap().uid() == 0;
        let demote = if is_root {
            "setpriv --reuid=65534 --regid=65534 --clear-groups "
        } else {
            ""
        };
        for (name, backend) in [("outer", "headless"), ("inner", "wayland")] {
            let mut command = rig.command(&format!("{demote}sway -c config"));
            command
                .current_dir(folder)
                .envs([("HOME", folder), ("XDG_RUNTIME_DIR", folder)])
                .envs([("WLR_BACKENDS", backend), ("WLR_RENDERER", "pixman")])
                .envs([("WLR_WL_OUTPUTS", "2"), ("WAYLAND_DISPLAY", "wayland-1")])
                .env("SWAYSOCK", folder.join(name));
            rig.display.push(Rig::start_quietly(&mut command));
            wait_for("sway", || sway.try_tell(rig, name, "nop"));
        }
        rig.display_settings = vec![("WAYLAND_DISPLAY", folder.join("wayland-2").into())];
        sway
    }

    fn try_tell(&self, rig: &Rig, which: &str, words: &str) -> bool {
        let socket = self.folder.path().join(which);
        let line = format!("swaymsg -s {} {words}", socket.display());
        rig.attempt(&line).status.success()
    }

    /// False if sway refuses, as it does when no window matches.
    pub fn tell(&self, rig: &Rig, words: &str) -> bool {
        self.try_tell(rig, "inner", words)
    }

    /// Its windows, as JSON.
    pub fn tree(&self, rig: &Rig) -> String {
        let socket = self.folder.path().join("inner");
        rig.run(&format!("swaymsg -s {} -t get_tree", socket.display()))
    }

    pub fn unplug(&self, rig: &Rig, monitor: &str) {
        assert!(self.try_tell(rig, "outer", &format!("[title={monitor}] kill")));
    }

    pub fn screenshot(&self, rig: &Rig, monitor: &str) -> Option<RgbImage> {
        let taken = rig
            .attempt(&format!("grim -o {monitor} screen.png"))
            .status
            .success();
        taken.then(|| picture(&rig.path("screen.png")))
    }
}
