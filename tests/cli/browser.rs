//! The HTML report in a real Chromium, driven over its debugging pipe. `CHROMIUM` names another binary.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::support::Scratch;

const SOURCE: &str = r#"
type t = Leaf | Node of t * t
let rec size t = match t with Leaf -> 0 | Node (l, r) -> size l + size r
let markup () = "</script><script>document.title = 'broken'</script><!-- <img src=x> &amp;"
let rec spin () = 1 + spin ()
let rec copy l = match l with [] -> [] | x :: r -> x :: copy r
"#;

const FLAGS: &str = "--headless --remote-debugging-pipe --user-data-dir=profile --disable-gpu --disable-quic \
                     --no-first-run --disable-background-networking --disable-component-update --disable-sync";

struct Browser {
    process: Child,
    replies: BufReader<ChildStdout>,
    session: Option<Value>,
    sent: u64,
}

impl Browser {
    fn open(scratch: &Scratch, page: &str) -> Self {
        // Chromium cannot start its sandbox as root.
        let root = scratch.path(page).metadata().expect("the page").uid() == 0;
        let sandbox = if root { "--no-sandbox" } else { "" };
        let script = format!("exec \"${{CHROMIUM:-chromium}}\" {FLAGS} {sandbox} 3<&0 4>&1 >/dev/null 2>&1");
        let mut command = scratch.command("sh");
        let mut process =
            command.args(["-c", &script]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("sh");
        let replies = BufReader::new(process.stdout.take().expect("a pipe"));
        let mut browser = Self { process, replies, session: None, sent: 0 };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached = browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        browser.call("Page.navigate", json!({ "url": format!("file://{}", scratch.path(page).display()) }));
        browser.evaluate("new Promise((done) => document.readyState == 'complete' ? done() : onload = () => done())");
        browser
    }

    fn call(&mut self, method: &str, parameters: Value) -> Value {
        self.sent += 1;
        let mut request = json!({ "id": self.sent, "method": method, "params": parameters });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        write!(self.process.stdin.as_mut().expect("a pipe"), "{request}\0").expect("chromium must be installed");
        let mut replies =
            (&mut self.replies).split(0).map(|reply| serde_json::from_slice::<Value>(&reply.expect("a reply")));
        let reply = replies.find(|reply| reply.as_ref().is_ok_and(|reply| reply["id"] == self.sent));
        let mut reply = reply.expect("chromium must be installed, and stay up").expect("JSON");
        assert!(reply["error"].is_null() && reply["result"]["exceptionDetails"].is_null(), "{request}: {reply}");
        reply["result"].take()
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        let parameters = json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        self.call("Runtime.evaluate", parameters)["result"]["value"].take()
    }

    fn click(&mut self, selector: &str) {
        let element = format!("document.querySelector({})", json!(selector));
        let area = self.evaluate(&format!(
            "{element}.scrollIntoView({{ block: 'center' }}), {element}.getBoundingClientRect().toJSON()"
        ));
        let [x, y] = ["x", "y"].map(|axis| area[axis].as_f64().expect("a coordinate") + 5.0);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 }),
            );
        }
    }

    fn shown(&mut self) -> Value {
        self.evaluate("[...document.querySelectorAll('tbody')].filter((b) => b.offsetHeight).map((b) => b.dataset.name).join(' ')")
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium exits when its pipe closes, which `wait` does first.
        let _ = self.process.wait();
    }
}

#[test]
fn the_page_sorts_filters_plots_and_shows_source_as_text() {
    let scratch = Scratch::with(&[("<b>/m.ml", SOURCE)]);
    scratch.bounds(&["<b>/m.ml", "--format", "html", "-o", "report.html"]).exits(0);
    let mut browser = Browser::open(&scratch, "report.html");

    assert_eq!(browser.evaluate("document.title"), "ocaml-bounds: stack");
    assert_eq!(browser.evaluate("document.querySelectorAll('script, img, b, link').length"), 1);
    assert_eq!(browser.evaluate("document.querySelector('#f0-4 code').textContent"), SOURCE.lines().nth(3).unwrap());
    assert_eq!(browser.evaluate("document.querySelector('#f0-3 .badge').textContent"), "depth(t)");

    assert_eq!(
        browser.evaluate("document.querySelector('.finding .blamed').textContent"),
        SOURCE.lines().nth(4).unwrap()
    );

    assert_eq!(browser.shown(), "size markup spin copy");
    for (key, order) in [
        ("name", "copy markup size spin"),
        ("name", "spin size markup copy"),
        ("class", "spin copy size markup"),
        ("position", "size markup spin copy"),
        ("bound", "spin copy size markup"),
    ] {
        browser.click(&format!("[data-sort={key}]"));
        assert_eq!(browser.shown(), order, "by {key}");
    }

    browser.click("[data-name=copy] button");
    let curves = |name| format!("document.querySelectorAll('[data-name={name}] polyline').length");
    assert_eq!([browser.evaluate(&curves("copy")), browser.evaluate(&curves("size"))], [1, 2]);

    for (scheme, width) in [("light", 1200), ("dark", 340)] {
        let metrics = json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false });
        browser.call("Emulation.setDeviceMetricsOverride", metrics);
        browser.call(
            "Emulation.setEmulatedMedia",
            json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] }),
        );
        assert_eq!(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"), true, "at {width}");
        let white = browser.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)";
        assert_eq!(white, scheme == "light");
    }

    browser.click(".filters .linear");
    browser.click(".filters .depth");
    assert_eq!(browser.shown(), "copy size");
    browser.click("#filter");
    browser.call("Input.insertText", json!({ "text": "LENGTH" }));
    assert_eq!(browser.shown(), "copy");
    assert_eq!(browser.evaluate("document.querySelector('#shown').value"), "1 of 4");
}
