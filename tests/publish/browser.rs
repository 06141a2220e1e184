//! Drives a headless Chromium through its DevTools protocol, over a pipe. It opens only a local file.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::folder_with;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --window-size=1280,900 --remote-debugging-pipe";

pub struct Browser {
    process: Child,
    requests: ChildStdin,
    replies: Receiver<Value>,
    sent: u64,
    session: Option<Value>,
    folder: TempDir,
}

impl Browser {
    pub fn open(html: &str) -> Browser {
        let folder = folder_with(&[("page.html", html)]);
        let is_root = folder.path().metadata().unwrap().uid() == 0;
        // Chromium wants the pipe on descriptors 3 and 4.
        let mut process = Command::new("sh")
            .args(["-c", r#"exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"])
            .args(FLAGS.split_whitespace().chain(is_root.then_some("--no-sandbox")))
            .arg(format!("--user-data-dir={}/profile", folder.path().display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (requests, messages) = (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()));
        let (sender, replies) = channel();
        std::thread::spawn(move || {
            let mut messages = messages.split(0).map_while(Result::ok);
            messages.try_for_each(|message| sender.send(serde_json::from_slice(&message).unwrap()))
        });
        let mut browser = Browser { process, requests, replies, sent: 0, session: None, folder };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        let mut attached = browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}));
        browser.session = Some(attached["sessionId"].take());
        browser.call("Runtime.enable", json!({}));
        browser.call("Page.enable", json!({}));
        browser.send("Page.navigate", json!({"url": format!("file://{}/page.html", browser.folder.path().display())}));
        while browser.receive()["method"] != "Page.loadEventFired" {}
        browser
    }

    /// The value of a script, once the page has been drawn.
    pub fn eval(&mut self, script: &str) -> Value {
        let expression = format!("new Promise(requestAnimationFrame).then(() => {script})");
        let mut reply = self
            .call("Runtime.evaluate", json!({"expression": expression, "awaitPromise": true, "returnByValue": true}));
        assert!(reply["exceptionDetails"].is_null(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    pub fn count(&mut self, selector: &str) -> u64 {
        self.eval(&format!("document.querySelectorAll({selector:?}).length")).as_u64().unwrap()
    }

    pub fn text(&mut self, selector: &str) -> String {
        self.eval(&format!("document.querySelector({selector:?}).textContent")).as_str().unwrap().to_owned()
    }

    pub fn hover(&mut self, selector: &str) {
        self.mouse(selector, &["mouseMoved"]);
    }

    pub fn click(&mut self, selector: &str) {
        self.mouse(selector, &["mouseMoved", "mousePressed", "mouseReleased"]);
    }

    pub fn press(&mut self, key: &str) {
        let code = if key == "Tab" { 9 } else { 0 };
        for kind in ["rawKeyDown", "keyUp"] {
            self.call("Input.dispatchKeyEvent", json!({"type": kind, "key": key, "windowsVirtualKeyCode": code}));
        }
    }

    pub fn prefer(&mut self, scheme: &str) {
        self.call(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
    }

    fn mouse(&mut self, selector: &str, events: &[&str]) {
        let place = self.eval(&format!(
            "{{ const found = document.querySelector({selector:?});
                found.scrollIntoView({{block: 'nearest', inline: 'center'}});
                const {{x, y, width, height}} = found.getBoundingClientRect();
                return [x + width / 2, y + height / 2]; }}"
        ));
        for kind in events {
            let button = if *kind == "mouseMoved" { "none" } else { "left" };
            let event = json!({"type": kind, "x": place[0], "y": place[1], "button": button, "clickCount": 1});
            self.call("Input.dispatchMouseEvent", event);
        }
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.send(method, parameters);
        loop {
            let mut reply = self.receive();
            if reply["id"] == self.sent {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
        }
    }

    fn send(&mut self, method: &str, parameters: Value) {
        self.sent += 1;
        let mut request = json!({"id": self.sent, "method": method, "params": parameters});
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.requests.write_all(format!("{request}\0").as_bytes()).expect("chromium is running");
    }

    /// Any error in the page's scripts fails the test.
    fn receive(&mut self) -> Value {
        let message = self.replies.recv_timeout(Duration::from_secs(120)).expect("chromium is installed, and answers");
        assert!(message["method"] != "Runtime.exceptionThrown", "{message}");
        message
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let closed = self.requests.write_all(b"{\"id\": 0, \"method\": \"Browser.close\"}\0");
        while closed.is_ok() && self.replies.recv_timeout(Duration::from_secs(10)).is_ok() {}
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
