"""An Excel in memory with the built add-in's VBA loaded, whose buttons can be clicked."""

import re
import shlex
import sys
import tempfile
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from unittest import mock
from xml.etree import ElementTree

import pytest
from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._model import Workbook
from pyopenvba.apps.excel._validation import Validation
from pyopenvba.formula._calc.evaluator import Context
from pyopenvba.interpreter._objects import VBAObject, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import error

from tests.excel import shortcuts
from tests.excel.back_end import App, AppleEventError, Book, Engine, mac_driver
from xlpy.addin.building import build_addin
from xlpy.addin.sources import RIBBON, source
from xlpy.excel import ribbon
from xlpy.excel.driver import load_xlwings
from xlpy.excel.vba_bridge import VbaBridge

xlwings = load_xlwings()

BUTTONS = {
    button.get("label"): button.get("onAction")
    for button in ElementTree.fromstring(source(RIBBON)).iterfind(".//{*}button")
}
# What the interpreter leaves out, since it would touch the machine.
_SYSTEM = """
Public Function Environ(ByVal key As String) As String
    Environ = "/container"
End Function
Public Function FileLen(ByVal fileName As String) As Long
    Err.Raise 53
End Function
Public Function AppleScriptTask(script, handler, parameter) As String
    CreateObject("osascript").Task script, handler, parameter
End Function
"""


def _grid(context, reference, grid=Context.grid):
    """The model lays out a million rows for a look-up in whole columns. Tests fill under 200."""
    if reference.area and reference.area.height > 10**6:
        reference = replace(reference, areas=(replace(reference.area, bottom=200),))
    return grid(context, reference)


def _stored(validation, kind, value, stored=Validation._stored):
    """The model can't save a list that comes from another sheet, and here it needn't."""
    return value[1:] if str(value).startswith("=") else stored(validation, kind, value)


Context.grid, Validation._stored = _grid, _stored
shortcuts.install()


def _without_file_statements(text):
    """Turn VBA's own statements for files into calls on ``System``."""
    text = re.sub(
        r"Open (.*) For Output As #(\w+)",
        r'Set log = CreateObject("").CreateTextFile(\1, True, False)',
        text,
    )
    text = text.replace("Print #channel,", "log.WriteLine").replace("Close #channel", "")
    return text.replace("channel = FreeFile", "Dim log").replace("Kill LOG_FILE", "")


@cache
def _modules(python):
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "xlpy.xlam").write_bytes(build_addin(python))
        with ExcelFile(path) as file:
            modules = file.vba_modules()
    return {
        name: _without_file_statements(text)
        for name, text in modules.items()
        if name.lower().startswith("xl")
    }


class Control(VBAObject):
    vba_type_name = "IRibbonControl"


class File(VBAObject):
    """Stands for the FileSystemObject's File and TextStream."""

    def __init__(self, files, path):
        self.files, self.path = files, path

    @method(name="Size")
    def size(self):
        return len(self.files[self.path])

    @method(name="WriteLine")
    def write_line(self, line):
        self.files[self.path] += line + "\n"

    @method(name="Close")
    def close(self):
        self.path = None


class System(VBAObject):
    """Stands for WScript.Shell, the FileSystemObject and AppleScript."""

    def __init__(self, excel):
        self.excel = excel

    @method(name="Run")
    def run(self, command, style, wait):
        assert (style, wait) == (0, True)
        self.excel.commands.append(command)
        if self.excel.launch_error:
            raise error(self.excel.launch_error)
        if self.excel.crash_output is not None:
            self.excel.files[re.search(r'2> "(.*)"', command)[1]] = self.excel.crash_output
            return 1
        return self.excel.start(windows_arguments(command))

    @method(name="Task")
    def task(self, script, handler, parameter):
        if self.excel.launch_error:
            raise error(self.excel.launch_error)
        self.excel.commands.append(shell_command(script, parameter))
        return self.excel.start(shlex.split(self.excel.commands[-1].split(" > /dev/null")[0]))

    @method(name="ExpandEnvironmentStrings")
    def expand(self, text):
        return text.replace("%TEMP%", r"C:\Temp")

    @method(name="FileExists")
    def exists(self, path):
        return self.excel.has_python

    @method(name="CreateTextFile")
    def create(self, path, overwrite, unicode):
        self.excel.files[path] = ""
        return File(self.excel.files, path)

    @method(name="GetFile")
    def get(self, path):
        return File(self.excel.files, path)

    @method(name="CopyFile")
    def copy(self, source, target, overwrite):
        self.excel.files[target] = self.excel.files[source]


def windows_arguments(command):
    """Split the part that starts Python as the C runtime does. No backslash ends an argument."""
    line = command[re.search(r'"[^"]*" -P ', command).start() : command.rindex(" 2> ")]
    words = re.findall(r'(?:"(?:\\"|[^"])*"|\S)+', line)
    return [re.sub(r'(?<!\\)"', "", word).replace('\\"', '"') for word in words]


def shell_command(script, parameter):
    """Return the command that xlwings' AppleScript makes, by its own expression."""
    text = Path(xlwings.__file__).with_name(script).read_text(encoding="utf-8")
    names = re.search(r"set \{(.*?)\} to SplitString", text)[1].split(", ")
    given = dict(zip(names, parameter.split("|"), strict=True))
    expression = re.search(r"set ShellCommand to (.*?)\n\ttry", text, re.DOTALL)[1]
    terms = re.findall(r'"((?:\\.|[^"\\])*)"|(\w+)', expression)
    return "".join(given[name] if name else words.replace('\\"', '"') for words, name in terms)


class Excel(ExcelApplication):
    """``alerts`` holds Python's messages, ``dialogs`` VBA's, and ``calls`` Python's calls.

    ``system_alerts`` holds the messages that Python shows without Excel, and ``files`` what VBA
    writes. A test may set these:

    - ``launch_error``: the number of a VBA error that starting Python raises.
    - ``crash_output``: what a Python that fails before it reaches xlpy leaves on standard error.
    - ``refusal``: an error that Python's calls raise.
    - ``is_slow``: whether macros, alerts and reading outlast any time-out.
    - ``on_status``: called with each text that Python puts in the status bar.
    """

    def __init__(self, *, mac=False, python=r"C:\Python\python.exe", addin_name="xlpy.xlam"):
        super().__init__()
        self.addin_name, self.is_mac, self.is_slow = addin_name, mac, False
        self.launch_error = self.crash_output = self.refusal = None
        self.system_alerts, self.files, self.on_status = [], {}, lambda _: None
        self.application._this_workbook = Workbook(self.application, addin_name)
        self.application.has_printer = self.has_python = True
        self.longest_text = self.failing_sheet = None
        self.calls, self.alerts, self.answers, self.statuses, self.commands = [], [], [], [], []
        for name, text in _modules(python).items():
            self.add_module(strip_directives(text, constants={"Mac": mac}), name=name)
        self.add_module(_SYSTEM, name="System")
        self.interpreter.host.create = lambda _: System(self)

    def load(self, path):
        self.activate_workbook(self.open_workbook(path))
        return self

    def click(self, label):
        self.run(BUTTONS[label], Control())

    def start(self, arguments):
        """Run the emitted Python line, in this process, with this as the only Excel."""
        self.arguments = arguments
        code, *rest = arguments[arguments.index("-c") + 1 :]
        with (
            mock.patch.object(sys, "argv", ["-c", *rest]),
            mock.patch.object(sys, "path", list(sys.path)),
            mock.patch.object(ribbon, "_alert_without_excel", self.system_alerts.append),
            self.running(),
            self._caller(),
        ):
            before = list(sys.path)
            exec(code, {})
            assert sys.path == before
        return 0

    def receive_call(self, timeout=0):
        if self.refusal:
            raise self.refusal
        if self.is_slow and timeout > 0:
            raise AppleEventError(-1712)

    @contextmanager
    def running(self):
        """Make this the only Excel that xlwings finds, through the driver of its system."""
        with (
            mock.patch.object(xlwings.engines, "active", xlwings.Engine(impl=Engine(self))),
            pytest.MonkeyPatch.context() as patch,
        ):
            if self.is_mac:
                patch.setitem(sys.modules, "xlwings._xlmac", mac_driver(self))
            else:
                patch.delitem(sys.modules, "xlwings._xlmac", raising=False)
            yield

    @contextmanager
    def _caller(self):
        # On Windows, caller() would look for a real window.
        if sys.platform == "win32" and self.application.active_book:
            with mock.patch.object(xlwings.Book, "_mock_caller", self._book(), create=True):
                yield
        else:
            yield

    def _book(self):
        return xlwings.Book(impl=Book(App(self), self.application.active_book))

    def vba(self):
        """Return a link to the active workbook, as it is while a click is being served."""
        self.interpreter.initialise()
        self.interpreter.module("XlpyButtons").variables["working"].value = True
        return VbaBridge(self._book(), self.addin_name)

    def do(self, *lines):
        """Have the planner do something, in VBA."""
        self.add_module("Sub Act()\n" + "\n".join(lines) + "\nEnd Sub\n", name="Planner")
        self.run("Planner.Act")

    @property
    def sheet_names(self):
        return [sheet.name for sheet in self.sheets()]

    @property
    def active_cell(self):
        return self.evaluate('ActiveSheet.Name & "!" & ActiveCell.Address(False, False)')
