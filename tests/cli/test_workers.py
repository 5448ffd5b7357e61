import multiprocessing
import time

from cullscope.cli.workers import map_in_processes


def test_results_come_in_order():
    assert list(map_in_processes(abs, [-3, 2, -1, 0], 2)) == [3, 2, 1, 0]


def test_an_item_that_kills_its_process_does_not_stop_the_rest():
    items = ["1", "__import__('os')._exit(1)", "3", "4"]
    assert list(map_in_processes(eval, items, 2)) == [1, None, 3, 4]


def test_closing_early_ends_the_processes():
    results = map_in_processes(time.sleep, [0, 3600, 3600], 2)
    next(results)
    assert multiprocessing.active_children()
    results.close()
    assert not multiprocessing.active_children()
