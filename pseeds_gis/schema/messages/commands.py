"""What the command line refuses, and what it says when the system does."""

from pseeds_gis.schema.message import Topic

TOPIC = Topic(
    "Findings of the command line",
    "Each stops the command with exit status 2. `pseeds COMMAND --help` lists the options.",
)

NO_SUCH_FORMAT = TOPIC.error("bad_option", "There is no format {name!r}. Choose from {formats}.")
COPY_OVER_SAMPLE = TOPIC.error("bad_option", "The copy would replace the sample. Choose another folder.")
INPUT_IS_PROJECT = TOPIC.error(
    "bad_option", "INPUT is the data to describe. Name the project file to write with -o."
)
NOT_A_ZIP = TOPIC.error("bad_option", "QGIS installs a plugin from a zip. End the name in .zip.")
PUBLISHER_INCOMPLETE = TOPIC.error("bad_option", "QGIS's plugin repository also asks for {options}.")
BAD_AUTHOR = TOPIC.error("bad_option", "--{option} must be a name without a slash, and is {value!r}.")
BAD_EMAIL = TOPIC.error("bad_option", "--{option} must be an email address, and is {value!r}.")
BAD_ADDRESS = TOPIC.error("bad_option", "--{option} must be a web address, and is {value!r}.")

NO_MEMORY = TOPIC.error(
    "system_error", "There is not enough memory. Close other programs, or plan a smaller area."
)
NO_SPACE = TOPIC.error("system_error", "{reason}. Free some space, or write to another disk.")
NO_CONNECTION = TOPIC.error("system_error", "{reason}. Check the network and the scheduler, then run again.")
NO_ACCESS = TOPIC.error(
    "system_error",
    "{reason}. Check the path and its permissions, and close any program that has the file open.",
)
LIBRARY_FAILED = TOPIC.error("system_error", "{reason}", note="(a library's failure, in its own words)")
