package broker

// TellSenders has tell called with the user and the topic of each message that
// comes from the network, before that is delivered. It must be quick. A server
// without an Access knows no users, and never calls it.
func (s *Server) TellSenders(tell func(user, topic string)) {
	if s.config.Access != nil {
		s.onSender.Store(&tell)
	}
}

func (s *Server) tellSender(user, topic string) {
	if tell := s.onSender.Load(); tell != nil {
		(*tell)(user, topic)
	}
}
