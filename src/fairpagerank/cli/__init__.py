"""The `fairpagerank` command. It imports nothing heavy until there is work to do."""
