from types import SimpleNamespace

from boilerhouse.sim.timeline import Timeline


def run(clock, timeline, until_s):
    while timeline.queue[0][0] <= until_s:
        clock.now = timeline.queue[0][0]
        timeline.run_due()


def test_calls_and_timeouts_of_one_instant_keep_the_order_in_which_they_were_made():
    clock, seen = SimpleNamespace(now=0.0), []
    timeline = Timeline(clock)
    timeline.call_in(5, lambda _: seen.append("first"))
    timeline.timeout(5).callbacks.append(lambda _: seen.append("second"))
    timeline.call_in(5, lambda _: timeline.call_in(0, lambda _: seen.append("last")))
    timeline.call_in(5, lambda _: seen.append("third"))
    run(clock, timeline, 5)
    assert seen == ["first", "second", "third", "last"]


def test_a_timeout_that_a_plain_call_makes_counts_from_that_call():
    clock, seen = SimpleNamespace(now=0.0), []
    timeline = Timeline(clock)

    def change(value):
        timeline.timeout(1).callbacks.append(lambda _: seen.append((timeline.now, value)))

    timeline.follow(iter([(7.0, 10.0), (8.0, 30.0)]), change)
    run(clock, timeline, 100)
    assert seen == [(1, 7), (11, 8)]
