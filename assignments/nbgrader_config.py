"""Settings for nbgrader, which reads them when it is run from this folder."""

import os

c = get_config()  # noqa: F821  (nbgrader supplies it)
c.CourseDirectory.course_id = "competing-risks"
c.ExecutePreprocessor.timeout = 120  # seconds for each cell; a report may run a study

# nbgrader gives no marks to a check that prints a warning, even if the answer is right.
os.environ["PYTHONWARNINGS"] = "ignore"
