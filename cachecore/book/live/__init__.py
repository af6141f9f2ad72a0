"""What a reader can change on the site. It runs in their browser, so it needs no packages."""
