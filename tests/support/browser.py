"""The dashboard in Chromium, as its user sees and handles it."""
import os
import shutil
import time

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from support.paths import ROOT
from support.station import until

AXE = ROOT / ".ci/node_modules/axe-core/axe.min.js"
SCANNER_GAP = 0.005
TYPIST_GAP = 0.15


def start_chromium():
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--disable-dev-shm-usage", "--no-proxy-server",
                     "--disable-gpu", "--lang=en-US",
                     "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(argument)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.ignore_local_proxy_environment_variables()
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.run = driver.execute_script
        self.expects_failed_requests = False
        # Keys carry their own times, so a busy machine cannot turn a scanner into a typist.
        self.key_time = time.time()

    def resize(self, width, height=800):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})

    def load(self, daemon, view=""):
        self.resize(1280)
        self.driver.get(f"{daemon.url}#/{view}")

    def open(self, daemon, view=""):
        self.load(daemon, view)
        self.await_station()

    def reload(self):
        self.driver.refresh()
        self.await_station()

    def await_station(self):
        until(lambda: self.run("return document.querySelector('#go')?.disabled === false"),
              "the list of panels")

    def go(self, view):
        self.run("location.hash = arguments[0]", f"#/{view}")

    def close(self):
        self.run("if (location.host) { localStorage.clear(); sessionStorage.clear(); }")
        self.driver.delete_all_cookies()
        self.driver.get("about:blank")
        self.driver.get_log("browser")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def await_visible(self, selector):
        until(lambda: self.texts(selector), selector)

    def click(self, selector):
        self.await_visible(f"{selector}:not(:disabled)")
        next(each for each in self.driver.find_elements(By.CSS_SELECTOR, selector)
             if each.is_displayed()).click()

    def texts(self, selector):
        """Of what is visible, read in one go since the page keeps changing."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
            ".map(e => (e.innerText ?? e.textContent).replaceAll('\\u00a0', ' '))", selector)

    def await_texts(self, selector, *expected):
        try:
            until(lambda: self.texts(selector) == list(expected), selector)
        except AssertionError:
            raise AssertionError(f"{selector} is {self.texts(selector)}, not {expected}") from None

    def await_text(self, selector, part=""):
        """Gives the first text that holds `part`."""
        return until(lambda: [text for text in self.texts(selector) if text and part in text],
                     f"'{part}' at {selector}")[0]

    def choose(self, selector, value):
        Select(self.find(selector)).select_by_value(value)

    def choose_line_plan(self, panel):
        self.choose("#panel", panel)
        self.choose("#plan", "line")

    def value(self, selector):
        return self.find(selector).get_property("value")

    def focus(self, selector):
        self.run("document.querySelector(arguments[0]).focus()", selector)

    def type(self, text, gap=TYPIST_GAP, after=10):
        """Wherever the focus is, `after` seconds after the last key. A line end is Enter."""
        self.key_time += after
        for character in text:
            self.key_time += gap
            key = ({"key": "Enter", "text": "\r", "windowsVirtualKeyCode": 13} if character == "\n"
                   else {"key": character, "text": character})
            self.driver.execute_cdp_cmd("Input.dispatchKeyEvent", {
                "type": "keyDown", "timestamp": self.key_time, **key})

    def scan(self, text, after=10):
        self.type(text + "\n", SCANNER_GAP, after)

    def errors(self):
        """The browser itself logs a line for each request that is refused or gets no answer."""
        return [entry["message"] for entry in self.driver.get_log("browser")
                if not (self.expects_failed_requests and entry["source"] == "network")]

    def barriers(self):
        """What axe-core finds serious or critical."""
        if not self.run("return 'axe' in window"):
            self.run(AXE.read_text())
        return self.run(
            "return axe.run({resultTypes: ['violations'], preload: false}).then(({violations}) =>"
            " violations.filter(({impact}) => ['serious', 'critical'].includes(impact))"
            ".map(({id, nodes}) => [id, nodes.map(({html}) => html.slice(0, 120))]))")

    def assert_fits(self, *widths):
        """With no scrolling sideways. Charts take a moment to follow the window."""
        for width in widths:
            self.resize(width)
            until(lambda: self.run("const {scrollWidth, clientWidth} = document.documentElement;"
                                   "return scrollWidth <= clientWidth"), f"a fit in {width} pixels")
