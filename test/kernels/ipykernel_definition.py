"""A jupyter_kernel_test definition for ipykernel. The tests import it, and run it on a replay of what that recorded."""

import os

import jupyter_kernel_test

DISPLAY = "from IPython import display as d; "


class Definition(jupyter_kernel_test.KernelTests):
    kernel_name = os.environ.get("KERNEL_UNDER_TEST", "python3")
    language_name = "python"
    file_extension = ".py"
    code_hello_world = 'print("hello, " "world")'
    code_stderr = """import sys
sys.stderr.write('careful\\n');"""
    completion_samples = [{"text": "enumera", "matches": {"enumerate"}}]
    complete_code_samples = ("pass", "if True:\n    pass\n\n")
    incomplete_code_samples = ["(1,"]
    invalid_code_samples = ["1 +* 2 = )"]
    code_page_something = "divmod?"
    code_generate_error = "1 / 0"
    code_execute_result = [{"code": "20 + 22", "result": "42"}, {"code": r"'\t'.strip()", "result": "''"}]
    code_display_data = [{"code": DISPLAY + "d.display(d.Markdown('*x*'))", "mime": "text/markdown"}]
    code_history_pattern = "20 ? 2*"
    supported_history_operations = "tail", "search"
    code_inspect_sample = "divmod"
    code_clear_output = DISPLAY + "d.clear_output()"
