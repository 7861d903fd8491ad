#include "protocol/io/stream.hpp"

#include <array>
#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>

namespace protocol {

namespace asio = boost::asio;

struct Stream::Impl : std::enable_shared_from_this<Impl> {
  Impl(base::EventLoop& loop, int descriptor, Events on_events)
      : stream(loop.context(), descriptor), events(std::move(on_events)) {}

  void read() {
    stream.async_read_some(
        asio::buffer(buffer),
        [self = shared_from_this()](const boost::system::error_code& error, std::size_t size) {
          if (!self->stream.is_open()) {
            return;
          }
          if (error) {
            self->events.closed(error == asio::error::eof ? "closed by the other end"
                                                          : error.message());
            return;
          }
          self->events.received(ByteView(self->buffer).first(size));
          if (self->stream.is_open()) {
            self->read();
          }
        });
  }

  asio::posix::stream_descriptor stream;
  Events events;
  std::array<Byte, 256> buffer{};
};

Stream::Stream(base::EventLoop& loop, int descriptor, Events events)
    : impl_(std::make_shared<Impl>(loop, descriptor, std::move(events))) {
  boost::system::error_code ignored;
  impl_->stream.non_blocking(true, ignored);
  impl_->read();
}

Stream::~Stream() {
  boost::system::error_code ignored;
  impl_->stream.close(ignored);
}

void Stream::write(ByteView bytes) {
  // A broken stream shows in the pending read.
  boost::system::error_code ignored;
  impl_->stream.write_some(asio::buffer(bytes.data(), bytes.size()), ignored);
}

int Stream::descriptor() const { return impl_->stream.native_handle(); }

}  // namespace protocol
