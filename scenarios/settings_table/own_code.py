"""The settings that take a user's Python code."""

from scenarios.settings_table.setting import Setting

OWN_CODE = (
    Setting(
        "dispatcher",
        "Decides during the day what each vehicle does next. Give `replan`, which is built in, or module:name "
        "for a dispatcher that you wrote in Python. With `none`, vehicles follow the plan.",
    ),
    Setting(
        "processes",
        "Your own SimPy processes, which cause events such as breakdowns during each day. Give each as "
        "module:name, with commas between them, or give `none`.",
    ),
    Setting(
        "demand_model",
        "Your own Python function that draws one day's demands, in place of the demands in the table of "
        "customers. Give module:name, or `none`.",
    ),
)
