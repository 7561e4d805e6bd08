from twin.dashboards.jobs import Jobs


def test_stopping_ends_every_study_before_it_returns():
    def endless(progress):
        while True:
            progress(0, 1)

    jobs = Jobs()
    running = [jobs.watch(tab, tab, endless) for tab in "ab"]
    jobs.stop()
    assert [(job.ended.is_set(), job.problems) for job in running] == [(True, ())] * 2


def test_a_panic_is_shown_and_not_waited_for():
    def panic(_):
        raise BaseException("a panic")

    job = Jobs().watch("tab", "key", panic)
    assert job.ended.wait(60)
    assert job.problems == ("The study failed: a panic",)
