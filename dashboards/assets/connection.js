// Says when the server is gone, since a page would otherwise only stop answering.
setInterval(async () => {
  const banner = document.getElementById("server-lost");
  if (!banner) return;
  banner.hidden = await fetch("/alive", { cache: "no-store" }).then((answer) => answer.ok, () => false);
}, 3000);
