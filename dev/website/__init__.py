"""Builds the course as a website that needs no kernel: `python start.py site`.

`contents` finds the pages. `frames` runs the real labs and keeps what they draw. `reference`
lists the package's calls. `book` sets it all with Sphinx, `lecture` makes the one-file lecture, and
`checks` refuses a site that is broken.
"""
