"""Runs the manual's examples on the tutorial's tables, checks its links, and prints TAP.

With --update it writes each example's output into its page instead.
"""
import os
import pathlib
import re
import subprocess
import sys
import tempfile

TOP = pathlib.Path(__file__).resolve().parents[2]
PAGES = [TOP / 'README.md', *sorted((TOP / 'docs').glob('*.md'))]
ELSEWHERE = {'install', 'scheduling', 'servers', 'examples'}  # these need servers or files of their own
EXAMPLE = re.compile(r'(```sql\n(.*?)```\n)(\n```text\n(?!hazard_)(.*?)```\n)?', re.DOTALL)
results = []


def check(description, faults):
    results.append(not faults)
    print('not ok' if faults else 'ok', len(results), '-', description)
    print(''.join(f'# {line}\n' for fault in faults for line in fault.splitlines()), end='')


def blocks(page, language):
    return re.findall(f'```{language}\n(.*?)```', (TOP / page).read_text(), re.DOTALL)


def run_examples(page):
    text = page.read_text()
    script = ''.join('\\echo @@@\n' + example[2] for example in EXAMPLE.finditer(text))
    psql = subprocess.run(['psql', '-Xq', '-v', 'ON_ERROR_STOP=1', '-P', 'footer=off'], input=f'BEGIN;\n{script}ROLLBACK;',
                          text=True, capture_output=True)
    if psql.returncode:
        return [psql.stderr]
    outputs = [re.sub(' +\n', '\n', output).rstrip() + '\n' for output in psql.stdout.split('@@@\n')[1:]]
    if '--update' in sys.argv:
        page.write_text(EXAMPLE.sub(lambda m: m[1] + f'\n```text\n{outputs.pop(0)}```\n' * bool(m[3]), text))
        return []
    return [output for example, output in zip(EXAMPLE.finditer(text), outputs) if example[3] and example[4] != output]


def broken_links(page):
    for target, anchor in re.findall(r'\]\(([^)#\s]*)#?([^)\s]*)\)', re.sub('```.*?```', '', page.read_text(), flags=re.DOTALL)):
        other = page.parent / target if target else page
        headings = re.findall('^#+ (.*)', other.read_text(), re.MULTILINE) if other.exists() else None
        if headings is None or (anchor and anchor not in [re.sub(r'[^-\w]', '', h.lower().replace(' ', '-')) for h in headings]):
            yield f'{target}#{anchor}'


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    for name in ('scripts', 'examples'):
        os.symlink(TOP / name, name)
    command = blocks('docs/tutorial.md', 'sh')[0].replace('--psql', '--database "$PGDATABASE"')
    subprocess.run(['bash', '-c', command], check=True, capture_output=True)
    opening = re.search('class="answer">([^<]*)', pathlib.Path('report.html').read_text())[1]
    quoted = ' '.join(re.findall('^> (.*)', (TOP / 'docs/tutorial.md').read_text(), re.MULTILINE))
    check("the tutorial quotes its report's first sentence", [opening] * (opening.split('. ')[0] not in quoted))
    os.environ['PGOPTIONS'] = '-c search_path=hazard_report,public -c jit=off'
    for page in PAGES:
        check(f'the links of {page.name}', list(broken_links(page)))
        if page.stem not in ELSEWHERE and EXAMPLE.search(page.read_text()):
            check(f'the examples of {page.name}', run_examples(page))
    python = subprocess.run([sys.executable, '-c', blocks('docs/recipes.md', 'python')[0]], text=True, capture_output=True)
    check('the recipe for pandas', [python.stdout + python.stderr] * (python.stdout != blocks('docs/recipes.md', 'text')[0]))
    names = subprocess.run(['psql', '-XAtc', r"""SELECT DISTINCT proname FROM pg_proc WHERE proname LIKE 'hazard\_%'
        AND obj_description(oid, 'pg_proc') NOT LIKE 'internal%'"""], text=True, capture_output=True, check=True).stdout.split()
    manual = ''.join(page.read_text() for page in PAGES)
    check('every function is in the manual', [name for name in names if not re.search(name + r'\b', manual)])
print(f'1..{len(results)}')
