"""The real SasView window, driven as a user would. Runs in SasView's Python, without our package.

SasView reads its settings as it is imported, so the imports wait inside `Window`.
"""

import logging
import os
import sys
import time
import weakref
import webbrowser

import numpy as np


class Recorder(logging.Handler):
    def __init__(self):
        super().__init__(logging.WARNING)
        self.lines = []

    def emit(self, record):
        self.lines.append(f"{record.levelname}: {record.getMessage()}")


class Window:
    def __init__(self):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        from sas.system import lib

        lib.setup_sasmodels()
        lib.setup_qt_env()
        self.log, self.dialogs = Recorder(), []
        logging.getLogger().addHandler(self.log)
        self._stay_offline()
        self._start_qt()
        self._put_off_drawing()
        self._avoid_deadlock()
        self._report_failures_in_gui_thread()

        from sas.qtgui.MainWindow import GuiManager, MainWindow
        from sas.qtgui.Utilities.WhatsNew import WhatsNew

        WhatsNew.WhatsNewWidget.has_new_messages = lambda _: False
        GuiManager.Shape2SAS = lambda *_, **__: self.widgets.QDialog()  # crashes without OpenGL
        self.main = MainWindow.MainSasViewWindow()
        self.manager = self.main.guiManager
        self.main.showNormal()
        self.main.resize(1700, 1000)

    def _stay_offline(self):
        """SasView has no setting that turns off its check for updates."""
        from sas.qtgui.Utilities.NewVersion import NewVersionAvailable

        NewVersionAvailable.get_current_release_version = lambda: None
        webbrowser.open = webbrowser.open_new = lambda *_, **__: None

    def _start_qt(self):
        from PySide6 import QtCore, QtWidgets

        self.qt, self.widgets = QtCore.Qt, QtWidgets
        box = QtWidgets.QMessageBox  # a modal box would wait for ever
        box.exec = box.exec_ = lambda shown: self.dialogs.append(shown.text())
        for kind in ("information", "warning", "critical"):
            setattr(box, kind, lambda _, __, text, *___: self.dialogs.append(text))
        QtCore.QCoreApplication.setAttribute(QtCore.Qt.AA_ShareOpenGLContexts)
        self.app = QtWidgets.QApplication([])

        from sas.qtgui.Utilities import ReactorCore

        sys.modules.pop("twisted.internet.reactor", None)
        ReactorCore.install()
        from twisted.internet import reactor

        self.reactor = reactor
        reactor.startRunning(installSignalHandlers=False)

    def _put_off_drawing(self):
        """SasView redraws a plot a dozen times for each change, which is half of a test's time."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        self._undrawn, self._draw = weakref.WeakSet(), FigureCanvasAgg.draw
        FigureCanvasAgg.draw = lambda canvas: self._undrawn.add(canvas)

    def _avoid_deadlock(self):
        """SasView's thread ends with its lock held, and the window hangs if it ends too soon."""
        from sas.sascalc.data_util.calcthread import CalcThread

        run = CalcThread._run
        CalcThread._run = lambda thread: (run(thread), thread._lock.release())

    def _report_failures_in_gui_thread(self):
        """SasView restyles the Fit button from a failed thread, which can crash Qt mid-paint."""
        from sas.sascalc.data_util.calcthread import CalcThread

        report = CalcThread.exception

        def report_later(thread):
            if thread.exception_handler:
                self.reactor.callFromThread(thread.exception_handler, *sys.exc_info())
            else:
                report(thread)

        CalcThread.exception = report_later

    def draw_plots(self):
        while self._undrawn:
            self._draw(self._undrawn.pop())

    def run_until(self, is_done=lambda: False, seconds=0.4):
        deadline = time.monotonic() + seconds
        while not is_done() and time.monotonic() < deadline:
            self.app.processEvents()
            self.reactor.runUntilCurrent()
            time.sleep(0.01)
        return is_done()

    def answer_file_dialog(self, path):
        dialog = self.widgets.QFileDialog
        dialog.getOpenFileName = dialog.getSaveFileName = lambda *_, **__: (str(path), "")

    def open_data(self, *paths, as_batch=False):
        explorer = self.manager.filesWidget
        for row in range(explorer.model.rowCount()):
            explorer.model.item(row).setCheckState(self.qt.Unchecked)
        explorer.loadComplete(explorer.readData(list(map(str, paths))))
        explorer.chkBatch.setChecked(as_batch)
        explorer.sendData()
        self.run_until()
        return Page(self, self.manager.perspective().currentWidget())

    def plotted(self):
        """The curves in the Data Explorer, by name."""
        from sas.qtgui.Utilities.GuiUtils import dataFromItem

        tree = self.manager.filesWidget.model
        files = (tree.item(row) for row in range(tree.rowCount()))
        curves = (dataFromItem(f.child(row)) for f in files for row in range(2, f.rowCount()))
        return {
            c.name: [np.ravel(c.x).tolist(), np.ravel(c.y).tolist()]
            for c in curves
            if hasattr(c, "y")
        }

    def add_models(self, name, first, second):
        """Fitting > Add/Multiply Models"""
        self.manager.actionAddMult_Models()
        editor = self.manager.add_mult_editor
        editor.txtName.setText(name)
        editor.txtName.setFocus()
        self.run_until()
        editor.cbModel1.setFocus()  # leaving the name checks it, which must come before Apply
        editor.cbModel1.setCurrentText(first)
        editor.cbModel2.setCurrentText(second)
        editor.onApply()
        editor.close()

    def paste(self, text):
        self.app.clipboard().setText(text)
        self.manager.actionPaste()

    def pages(self):
        tabs = self.manager.perspective().tabs
        return [Page(self, tab) for tab in tabs if getattr(tab, "data_is_loaded", False)]

    def screenshot(self, path, widget=None):
        self.run_until()
        self.draw_plots()
        (widget or self.main).grab().save(str(path))

    def show_fit(self, page, path, which=0):
        """The fit page beside a plot of data, with the other windows put away."""
        workspace = self.main.workspace
        frames = workspace.subWindowList()
        graphs = [frame for frame in frames if "Graph" in frame.windowTitle()]
        plot = [g for g in graphs if len(g.widget().plot_dict) > 1][which]
        (panel,) = (frame for frame in frames if frame.widget() is self.manager.perspective())
        for frame in set(frames) - {panel, plot}:
            frame.hide()
        self.manager.filesWidget.treeView.expandToDepth(0)
        self.manager.logDockWidget.hide()
        page.tab.lstParams.setColumnWidth(0, 200)
        self.run_until()
        width, height = workspace.width(), workspace.height()
        panel.setGeometry(0, 0, width * 11 // 20, height)
        plot.setGeometry(width * 11 // 20, 0, width * 9 // 20, height * 3 // 4)
        self.screenshot(path)


class Page:
    def __init__(self, window, tab):
        self.window, self.tab = window, tab

    def settle(self):
        """Each change starts its own thread, and they may finish in any order."""
        pool = self.window.reactor.getThreadPool()
        self.window.run_until(seconds=0.2)
        assert self.window.run_until(lambda: not pool.working, 120)
        self.window.run_until(seconds=0.2)
        assert self.window.run_until(self.tab.cmdPlot.isEnabled, 60)

    @staticmethod
    def items(box):
        return [box.itemText(n) for n in range(box.count())]

    def choose(self, category, model=None, structure=None):
        boxes = self.tab.cbCategory, self.tab.cbModel, self.tab.cbStructureFactor
        for box, text in zip(boxes, (category, model, structure), strict=True):
            if text:
                box.setCurrentIndex(self.items(box).index(text))
                self.settle() if box is not boxes[0] else self.window.run_until()

    def cell(self, name, column=0):
        return self.tab._model_model.item(self.tab.getRowFromName(name), column)

    def drop_down(self, name):
        return self.tab.lstParams.indexWidget(self.cell(name, 1).index())

    def enter(self, **values):
        for name, value in values.items():
            if isinstance(value, str):
                box = self.drop_down(name)
                box.setCurrentIndex(self.items(box).index(value))
            else:
                self.cell(name, 1).setText(repr(value))
        self.settle()

    def tick(self, *names):
        for name in names:
            self.cell(name).setCheckState(self.window.qt.Checked)

    def set_size_distribution(self, width):
        """Schulz radii with a free width, on the wide grid that shs_msa asks for."""
        self.tab.chkPolydispersity.setChecked(True)
        panel = self.tab.polydispersity_widget
        table, columns = panel.poly_model, panel.lstPoly.itemDelegate()
        box = panel.lstPoly.indexWidget(table.index(0, columns.poly_function))
        box.setCurrentIndex(self.items(box).index("schulz"))
        for column, value in ((1, width), (columns.poly_npts, 80), (columns.poly_nsigs, 8)):
            table.item(0, column).setText(str(value))
        table.item(0, 0).setCheckState(self.window.qt.Checked)
        self.settle()

    def constrain(self, name, expression, source=None):
        """Through the constraints tab, whose Fit button is returned."""
        from sas.qtgui.Perspectives.Fitting.ComplexConstraint import ComplexConstraint

        self.tick(name)
        self.window.manager.actionConstrained_Fit()
        constraints = self.window.manager.perspective().getConstraintTab()
        dialog = ComplexConstraint(constraints, tabs=[self.tab, *([source.tab] if source else [])])
        dialog.constraintReadySignal.connect(constraints.onAcceptConstraint)
        dialog.cbModel1.setCurrentText(self.tab.logic.kernel_module.name)
        dialog.cbParam1.setCurrentIndex(self.items(dialog.cbParam1).index(name))
        dialog.txtConstraint.setText(expression)
        dialog.onApply()
        self.settle()
        return constraints.cmdFit

    def press_fit(self, button=None):
        """Returns whether the fit ended."""
        button = button or self.tab.cmdFit
        assert button.isEnabled()
        button.click()
        assert button.text() == "Stop fit"
        ended = self.window.run_until(lambda: button.text() == "Fit", 120)
        self.settle()
        return ended

    def snapshot(self):
        """The values that the page computes with, and the curve that it last drew."""
        self.settle()
        self.tab.cmdPlot.click()
        self.settle()
        model, drawn = self.tab.logic.kernel_module, self.tab.model_data
        return {
            "model": self.tab.cbModel.currentText(),
            "structure": self.tab.cbStructureFactor.currentText(),
            "values": {name: float(value) for name, value in model.params.items()},
            "width": model.dispersion.get("radius", {}).get("width"),
            "chisq": float(self.tab.chi2),
            "q": np.asarray(drawn.x).tolist(),
            "curve": np.asarray(drawn.y).tolist(),
        }
