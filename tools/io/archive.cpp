#include "tools/io/archive.hpp"

#include <unistd.h>
#include <zip.h>

#include <cstdlib>

#include "tools/io/dataset.hpp"
#include "tools/io/npy.hpp"

namespace slackness::io {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kBlock = std::size_t{1} << 20U;
constexpr std::size_t kLargestInMemory = 16 * kBlock;

std::shared_ptr<zip_t> open_archive(const fs::path& path, const Bytes& bytes) {
  zip_error_t error;
  zip_error_init(&error);
  zip_source_t* const source =
      zip_source_buffer_create(bytes.view.data(), bytes.view.size(), 0, &error);
  zip_t* const archive =
      source == nullptr ? nullptr : zip_open_from_source(source, ZIP_RDONLY, &error);
  const std::string cause = zip_error_strerror(&error);
  zip_error_fini(&error);
  if (archive == nullptr) {
    zip_source_free(source);
    throw FileError(path, "is not a whole .npz file: " + cause);
  }
  return {archive, [bytes](zip_t* open) { zip_discard(open); }};
}

// It has no name, so it goes when the process does.
Descriptor temporary_file(std::size_t size) {
  const fs::path folder = fs::temp_directory_path();
  std::string name = folder / "slackness-XXXXXX";
  if (fs::space(folder).available < size)
    throw std::invalid_argument("there is no room to unpack it in " + folder.string() +
                                "; set TMPDIR");
  Descriptor file(mkstemp(name.data()));
  if (file.get() < 0 || unlink(name.c_str()) != 0)
    throw std::invalid_argument("cannot be unpacked in " + folder.string() + ": " + last_error());
  return file;
}

Bytes unpack(zip_t* archive, const zip_stat_t& entry, std::size_t archive_size,
             const fs::path& path) {
  if (entry.comp_size > archive_size)
    throw std::invalid_argument("its header promises more than the archive holds");
  if (entry.size > kLargestMember || entry.size > kMostExpansion * entry.comp_size + kBlock)
    throw std::invalid_argument("it would unpack to " + std::to_string(entry.size) +
                                " bytes; the limits are 64 GiB, and 1100 times its packed size");
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(archive, entry.index, 0), zip_fclose);
  if (!file) throw std::invalid_argument(zip_strerror(archive));

  std::string kept;
  Descriptor spilled;
  std::string block(std::min<std::size_t>(kBlock, entry.size + 1), '\0');
  std::size_t total = 0;
  // The read that meets the end also compares the checksum.
  while (const zip_int64_t count = zip_fread(file.get(), block.data(), block.size())) {
    if (count < 0)
      throw std::invalid_argument(std::string("is damaged: ") + zip_file_strerror(file.get()));
    const std::string_view piece(block.data(), static_cast<std::size_t>(count));
    if (total == 0 && path.extension() == ".npy" && entry.size > kBlock)
      check_npy(piece, entry.size);
    if (total == 0 && entry.size > kLargestInMemory) spilled = temporary_file(entry.size);
    total += piece.size();
    if (total > entry.size) break;
    if (spilled.get() < 0)
      kept += piece;
    else if (!spilled.write(piece))
      throw std::invalid_argument("cannot be unpacked: " + last_error());
  }
  if (total != entry.size) throw std::invalid_argument("is not as long as its header says");
  return spilled.get() < 0 ? own(std::move(kept)) : map_file(spilled.get(), path);
}

}  // namespace

std::vector<Member> list_archive(const fs::path& path, const Bytes& bytes) {
  const std::shared_ptr<zip_t> archive = open_archive(path, bytes);
  std::vector<Member> members;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    zip_stat_t entry;
    if (zip_stat_index(archive.get(), static_cast<zip_uint64_t>(index), 0, &entry) != 0)
      throw FileError(path, zip_strerror(archive.get()));
    const fs::path inner = path / fs::path(entry.name).relative_path();
    members.push_back({inner, [archive, entry, inner, size = bytes.view.size()] {
                         return naming(inner,
                                       [&] { return unpack(archive.get(), entry, size, inner); });
                       }});
  }
  return members;
}

}  // namespace slackness::io
